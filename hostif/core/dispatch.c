// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/dispatch.h"

#include "hostif/admin/directives.h"
#include "hostif/admin/features.h"
#include "hostif/admin/format.h"
#include "hostif/admin/identify.h"
#include "hostif/core/power.h"
#include "hostif/logs/log_pages.h"
#include "hostif/nvm/io.h"
#include "hostif/pci/queue_commands.h"

enum {
    OPCODES = 256
};

enum nsid_rule {
    NSID_HANDLER_DECIDES,
    NSID_UNUSED, // must be zero
    NSID_ONE,
    NSID_ONE_OR_ALL,
};

struct command_type {
    command_handler *handler;
    enum nsid_rule nsid;
    uint32_t effects;                                   // beyond being supported
    uint16_t optional;                                  // its bit in OACS or ONCS
    bool abortable;                                     // it leaves the drive as it was
    bool (*offered)(const struct subsystem *subsystem); // NULL: by every drive
};

#define CHANGES_BLOCKS NVME_CMD_EFFECTS_LBCC
#define CHANGES_FORMAT (CHANGES_BLOCKS | NVME_CMD_EFFECTS_NCC)
#define ALONE_IN_NAMESPACE (1 << 16) // of the field CSE

static const struct command_type admin_commands[OPCODES] = {
    [nvme_admin_delete_sq] = {queue_commands_delete_submission, .nsid = NSID_UNUSED},
    [nvme_admin_create_sq] = {queue_commands_create_submission, .nsid = NSID_UNUSED},
    [nvme_admin_get_log_page] = {log_pages_get, .nsid = NSID_HANDLER_DECIDES},
    [nvme_admin_delete_cq] = {queue_commands_delete_completion, .nsid = NSID_UNUSED},
    [nvme_admin_create_cq] = {queue_commands_create_completion, .nsid = NSID_UNUSED},
    [nvme_admin_identify] = {identify_run, .nsid = NSID_HANDLER_DECIDES},
    [nvme_admin_abort_cmd] = {queue_commands_abort, .nsid = NSID_UNUSED},
    [nvme_admin_set_features] = {features_set, .nsid = NSID_HANDLER_DECIDES},
    [nvme_admin_get_features] = {features_get, .nsid = NSID_HANDLER_DECIDES},
    [nvme_admin_async_event] = {queue_commands_request_event, .nsid = NSID_UNUSED},
    [nvme_admin_directive_send] = {directives_send, .nsid = NSID_ONE_OR_ALL,
                                   .optional = NVME_CTRL_OACS_DIRECTIVES,
                                   .offered = directives_offered},
    [nvme_admin_directive_recv] = {directives_receive, .nsid = NSID_ONE_OR_ALL,
                                   .offered = directives_offered},
    [nvme_admin_dbbuf] = {queue_commands_shadow_doorbells, .nsid = NSID_UNUSED,
                          .optional = NVME_CTRL_OACS_DBBUF_CFG},
    [nvme_admin_format_nvm] = {format_run, .nsid = NSID_ONE_OR_ALL,
                               .effects = CHANGES_FORMAT | ALONE_IN_NAMESPACE,
                               .optional = NVME_CTRL_OACS_FORMAT},
    [POWER_CUT_OPCODE] = {power_cut_on_demand, .nsid = NSID_UNUSED, .effects = CHANGES_BLOCKS},
};

static const struct command_type io_commands[OPCODES] = {
    [nvme_cmd_flush] = {io_flush, .nsid = NSID_ONE_OR_ALL},
    [nvme_cmd_write] = {io_write, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS},
    [nvme_cmd_read] = {io_read, .nsid = NSID_ONE, .abortable = true},
    [nvme_cmd_compare] = {io_compare, .nsid = NSID_ONE, .optional = NVME_CTRL_ONCS_COMPARE,
                          .abortable = true},
    [nvme_cmd_write_zeroes] = {io_write_zeroes, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS,
                               .optional = NVME_CTRL_ONCS_WRITE_ZEROES},
    [nvme_cmd_dsm] = {io_dataset_management, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS,
                      .optional = NVME_CTRL_ONCS_DSM},
    [nvme_cmd_verify] = {io_verify, .nsid = NSID_ONE, .optional = NVME_CTRL_ONCS_VERIFY,
                         .abortable = true},
};

static bool is_offered(const struct command_type *type, const struct subsystem *subsystem)
{
    return type->handler != NULL && (type->offered == NULL || type->offered(subsystem));
}

static uint16_t nsid_check(enum nsid_rule rule, const struct command *command)
{
    uint32_t nsid = command->entry.nsid;

    if (rule == NSID_HANDLER_DECIDES)
        return STATUS_OK;
    if (rule == NSID_UNUSED)
        return nsid == NVME_NSID_NONE ? STATUS_OK : STATUS_INVALID_FIELD;
    if (command->ns != NULL || (rule == NSID_ONE_OR_ALL && nsid == NVME_NSID_ALL))
        return STATUS_OK;
    return STATUS_INVALID_NAMESPACE;
}

static uint16_t command_check(const struct command_type *type, const struct command *command)
{
    uint32_t fused = bits(command->entry.flags, 1, 0);
    enum pointer_type pointer = submission_pointer_type(&command->entry);
    bool admin = command->sq_id == ADMIN_QUEUE;

    if (!is_offered(type, command->subsystem))
        return REFUSED(NVME_SC_INVALID_OPCODE);
    if (fused != 0 || pointer == POINTER_RESERVED || (admin && pointer != POINTER_PRP))
        return STATUS_INVALID_FIELD;
    // The admin queue outlives a cut, so that the guest can ask what happened.
    if (command->subsystem->power_off && (!admin || (type->effects & CHANGES_BLOCKS)))
        return STATUS_POWER_LOST;
    return nsid_check(type->nsid, command);
}

struct completion dispatch_run(struct command *command)
{
    const struct submission *entry = &command->entry;
    const struct command_type *type =
        &(command->sq_id == ADMIN_QUEUE ? admin_commands : io_commands)[entry->opcode];

    command->ns = subsystem_namespace(command->subsystem, entry->nsid);
    uint16_t status = command_check(type, command);
    if (status == STATUS_OK)
        status = type->handler(command);
    if (status != STATUS_OK && status != STATUS_HELD) {
        status |= NVME_SC_MORE;
        error_log_add(&command->subsystem->errors, (struct error){command->sq_id, entry->id, status,
                                                                  entry->nsid, command->error_lba});
    }
    return (struct completion){
        .due_ns = command->arrival_ns,
        .result = command->result,
        .status = status,
        .sq_id = command->sq_id,
        .command_id = entry->id,
        .abortable = type->abortable,
    };
}

// Fills in one command set's part of the effects log, and returns its optional commands' bits.
static uint16_t table_publish(const struct command_type *table, const struct subsystem *subsystem,
                              __le32 effects[OPCODES])
{
    uint16_t optional = 0;

    for (unsigned opcode = 0; opcode < OPCODES; opcode++) {
        if (is_offered(&table[opcode], subsystem)) {
            effects[opcode] = htole32(NVME_CMD_EFFECTS_CSUPP | table[opcode].effects);
            optional |= table[opcode].optional;
        }
    }
    return optional;
}

void dispatch_publish(struct subsystem *subsystem)
{
    struct claims *claims = &subsystem->claims;

    claims->optional_admin = table_publish(admin_commands, subsystem, claims->effects.acs);
    claims->optional_io = table_publish(io_commands, subsystem, claims->effects.iocs);
}
