// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/fdp/handles.h"

#include "hostif/fdp/events.h"
#include "hostif/nvm/request.h"

enum {
    NO_OPERATION = 0, // as the operation of an I/O Management command
    CHOSEN_BY_HOST = 1,
    CHOSEN_BY_CONTROLLER = 2,
};

bool handles_offered(const struct subsystem *subsystem)
{
    return subsystem->settings->fdp;
}

// A wrong identifier does not fail the write. The specification has the controller choose.
uint32_t handles_route(struct command *command, uint16_t identifier)
{
    const struct nvm_namespace *ns = command->ns;
    if (identifier < ns->handle_count)
        return ns->handles[identifier] + 1U;
    fdp_events_note_command(command, NVME_FDP_EVENT_PID, identifier, ns->handles[0]);
    return ns->handles[0] + 1U;
}

// Stream 0 leaves the choice to the FTL. If the settings send such a write to the namespace's first
// handle, that handle must be named here, unless it is the drive's handle 0. The FTL takes stream 0
// for that one by itself, and a recording then shows that the write named none.
uint32_t handles_route_plain(const struct command *command)
{
    const struct nvm_namespace *ns = command->ns;
    return ns->handle_count > 0 && ns->handles[0] != 0 &&
                   settings_use_first_handle(command->subsystem->settings)
               ? ns->handles[0] + 1U
               : 0;
}

uint8_t handles_usage(const struct subsystem *subsystem, unsigned handle)
{
    for (const struct nvm_namespace *ns = subsystem->namespaces;
         ns < subsystem->namespaces + NAMESPACES_MAX; ns++)
        if (memchr(ns->handles, (int)handle, ns->handle_count) != NULL)
            return ns->host_chose_handles ? CHOSEN_BY_HOST : CHOSEN_BY_CONTROLLER;
    return 0;
}

// All namespaces without a list share one handle, which no list may name. It is the handle that the
// controller has chosen before, or else the lowest that is unused.
static uint16_t handle_choose(const struct subsystem *subsystem, struct nvm_namespace *ns)
{
    for (unsigned handle = (unsigned)subsystem->settings->fdp_handles; handle-- > 0;) {
        uint8_t usage = handles_usage(subsystem, handle);
        if (usage != CHOSEN_BY_HOST) {
            ns->handles[0] = (uint8_t)handle;
            ns->handle_count = 1;
        }
        if (usage == CHOSEN_BY_CONTROLLER)
            break;
    }
    return ns->handle_count > 0 ? STATUS_OK : STATUS_INVALID_HANDLE_LIST;
}

uint16_t handles_assign(const struct subsystem *subsystem, struct nvm_namespace *ns,
                        const __le16 *list, uint32_t count)
{
    ns->placement_enabled = true;
    ns->host_chose_handles = count > 0;
    if (count == 0)
        return handle_choose(subsystem, ns);
    if (count > subsystem->settings->fdp_handles)
        return STATUS_INVALID_HANDLE_LIST;
    for (uint32_t i = 0; i < count; i++) {
        uint16_t handle = le16toh(list[i]);
        if (handle >= subsystem->settings->fdp_handles || memchr(ns->handles, handle, i) != NULL ||
            handles_usage(subsystem, handle) == CHOSEN_BY_CONTROLLER)
            return STATUS_INVALID_HANDLE_LIST;
        ns->handles[ns->handle_count++] = (uint8_t)handle;
    }
    return STATUS_OK;
}

uint16_t handles_report(struct command *command)
{
    const struct nvm_namespace *ns = command->ns;
    uint32_t operation = bits(command->entry.cdw10, 7, 0);
    const struct nvme_fdp_ruh_status header = {.nruhsd = htole16(ns->handle_count)};
    uint8_t data[sizeof(header) + HANDLES_MAX * sizeof(struct nvme_fdp_ruh_status_desc)] = {0};
    if (operation != NVME_IO_MGMT_RECV_RUH_STATUS)
        return operation == NO_OPERATION ? STATUS_OK : STATUS_INVALID_FIELD;
    if (!command->subsystem->fdp.is_enabled)
        return STATUS_FDP_DISABLED;
    memcpy(data, &header, sizeof(header));
    for (unsigned i = 0; i < ns->handle_count; i++) {
        const struct nvme_fdp_ruh_status_desc descriptor = {
            .pid = htole16((uint16_t)i),
            .ruhid = htole16(ns->handles[i]),
            // The logical blocks that can still be written to its reclaim unit.
            .ruamw = htole64(ftl_handle_room_bytes(command->subsystem->ftl, ns->handles[i]) >>
                             lba_format_shift(ns->format)),
        };
        memcpy(data + sizeof(header) + i * sizeof(descriptor), &descriptor, sizeof(descriptor));
    }
    return command_send_fitted(command, ((uint64_t)command->entry.cdw11 + 1) * sizeof(uint32_t),
                               data, sizeof(data));
}

static uint16_t handle_update(struct command *command, uint16_t identifier)
{
    const struct ftl *ftl = command->subsystem->ftl;
    uint8_t handle = command->ns->handles[identifier];
    if (ftl_handle_room_bytes(ftl, handle) < ftl_reclaim_unit_bytes(ftl))
        fdp_events_note_command(command, NVME_FDP_EVENT_RUNFW, identifier, handle);
    return request_submit(command, FTL_HANDLE_UPDATE, (struct ftl_request){.stream = handle + 1U});
}

// Every identifier is checked before any handle is touched.
uint16_t handles_update(struct command *command)
{
    uint32_t operation = bits(command->entry.cdw10, 7, 0),
             count = bits(command->entry.cdw10, 31, 16) + 1;
    __le16 identifiers[HANDLES_MAX];
    if (operation != NVME_IO_MGMT_SEND_RUH_UPDATE)
        return operation == NO_OPERATION ? STATUS_OK : STATUS_INVALID_FIELD;
    if (!command->subsystem->fdp.is_enabled)
        return STATUS_FDP_DISABLED;
    if (count > command->subsystem->settings->fdp_handles)
        return STATUS_INVALID_FIELD;
    uint16_t status = command_receive(command, identifiers, count * sizeof(identifiers[0]));
    for (uint32_t i = 0; i < count && status == STATUS_OK; i++)
        status =
            le16toh(identifiers[i]) < command->ns->handle_count ? STATUS_OK : STATUS_INVALID_FIELD;
    for (uint32_t i = 0; i < count && status == STATUS_OK; i++)
        status = handle_update(command, le16toh(identifiers[i]));
    return status;
}
