// SPDX-License-Identifier: GPL-2.0-or-later
// The admin commands that every transport has.
#include "hostif/admin/directives.h"
#include "hostif/admin/features.h"
#include "hostif/admin/identify.h"
#include "hostif/admin/namespaces.h"
#include "hostif/admin/sanitize.h"
#include "hostif/core/command_set.h"
#include "hostif/core/power.h"
#include "hostif/logs/log_pages.h"

// Abort. Bit 0 of the result is clear if the command was aborted.
static uint16_t abort_run(struct command *command)
{
    uint16_t sq_id = (uint16_t)bits(command->entry.cdw10, 15, 0);
    uint16_t command_id = (uint16_t)bits(command->entry.cdw10, 31, 16);

    command->result =
        !controller_abort(command->controller, sq_id, command_id, command->arrival_ns);
    return STATUS_OK;
}

static uint16_t event_request(struct command *command)
{
    return events_hold_request(&command->controller->events, command->entry.id);
}

const struct command_type admin_commands[OPCODES] = {
    [nvme_admin_get_log_page] = {log_pages_get, .nsid = NSID_HANDLER_DECIDES},
    [nvme_admin_identify] = {identify_run, .nsid = NSID_HANDLER_DECIDES},
    [nvme_admin_abort_cmd] = {abort_run, .nsid = NSID_UNUSED},
    [nvme_admin_set_features] = {features_set, .nsid = NSID_HANDLER_DECIDES},
    [nvme_admin_get_features] = {features_get, .nsid = NSID_HANDLER_DECIDES},
    [nvme_admin_async_event] = {event_request, .nsid = NSID_UNUSED},
    [nvme_admin_directive_send] = {directives_send, .nsid = NSID_ONE_OR_ALL,
                                   .optional = NVME_CTRL_OACS_DIRECTIVES,
                                   .offered = directives_offered},
    [nvme_admin_directive_recv] = {directives_receive, .nsid = NSID_ONE_OR_ALL,
                                   .offered = directives_offered},
    [nvme_admin_format_nvm] = {namespaces_format, .nsid = NSID_ONE_OR_ALL,
                               .effects = CHANGES_FORMAT | ALONE_IN_NAMESPACE,
                               .optional = NVME_CTRL_OACS_FORMAT},
    [nvme_admin_ns_mgmt] = {namespaces_manage, .nsid = NSID_HANDLER_DECIDES,
                            .effects = CHANGES_BLOCKS | CHANGES_NAMESPACES,
                            .optional = NVME_CTRL_OACS_NS_MGMT},
    [nvme_admin_ns_attach] = {namespaces_attach, .nsid = NSID_HANDLER_DECIDES,
                              .effects = CHANGES_NAMESPACES},
    [nvme_admin_sanitize_nvm] = {sanitize_run, .nsid = NSID_UNUSED,
                                 .effects = CHANGES_BLOCKS | ALONE_IN_DRIVE,
                                 .offered = sanitize_offered},
    [POWER_CUT_OPCODE] = {power_cut_on_demand, .nsid = NSID_UNUSED, .effects = CHANGES_BLOCKS},
};
