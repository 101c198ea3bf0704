// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/admin/sanitize.h"

#include "common/check.h"
#include "hostif/nvm/request.h"

// The hybrid map erases a block only when it merges it, and so cannot be made to erase them all.
bool sanitize_offered(const struct subsystem *subsystem)
{
    return subsystem->settings->mapping != MAPPING_HYBRID;
}

// Deallocates all of the drive's addresses, whether or not a namespace has them, and then has the
// FTL erase the blocks.
static uint16_t drive_erase(struct command *command)
{
    const struct zoning *zoning = &command->subsystem->zoning;
    const struct nvm_namespace parts[] = {
        {.bytes = zoning->conventional_bytes},
        {.start_bytes = zoning->conventional_bytes,
         .bytes = zoning->count * zoning->zone_bytes,
         .is_zoned = true},
    };
    uint16_t status = STATUS_OK;
    for (size_t i = 0; i < COUNT_OF(parts) && status == STATUS_OK; i++)
        if (parts[i].bytes > 0)
            status = request_erase_namespace(command, &parts[i]);
    return status == STATUS_OK ? request_submit(command, FTL_PURGE, (struct ftl_request){0})
                               : status;
}

uint16_t sanitize_run(struct command *command)
{
    struct subsystem *subsystem = command->subsystem;
    uint32_t action = bits(command->entry.cdw10, 2, 0);
    if (action != NVME_SANITIZE_SANACT_START_BLOCK_ERASE)
        return action == NVME_SANITIZE_SANACT_EXIT_FAILURE ? STATUS_OK : STATUS_INVALID_FIELD;
    if (ftl_health(subsystem->ftl).read_only)
        return REFUSED_SPECIFIC(NVME_SC_READ_ONLY);
    // The requests get a tag of their own, so that the command does not wait for them.
    struct command background = *command;
    background.tag = INFLIGHT_SANITIZE_TAG;
    uint16_t status = drive_erase(&background);
    subsystem->sanitize = (struct sanitize){
        .requests = background.requests,
        .status = status == STATUS_OK ? NVME_SANITIZE_SSTAT_STATUS_COMPLETE_SUCCESS
                                      : NVME_SANITIZE_SSTAT_STATUS_COMPLETED_FAILED,
        .command = command->entry.cdw10,
        .written_bytes = ftl_bytes_since_ageing(subsystem->ftl),
        .controller_id = command->controller->id,
    };
    if (background.requests == 0)
        events_raise(&command->controller->events, EVENT_SANITIZE, 0);
    return STATUS_OK;
}

void sanitize_end_request(struct subsystem *subsystem)
{
    struct controller *controller = subsystem->controllers[subsystem->sanitize.controller_id];

    if (--subsystem->sanitize.requests == 0 && controller != NULL)
        events_raise(&controller->events, EVENT_SANITIZE, 0);
}

// The drive does not know how far its dies have come, nor how long they will take. So the progress
// (SPROG) is zero until the end, and each estimated time is FFFFFFFFh, which means none.
void sanitize_log(const struct subsystem *subsystem, struct nvme_sanitize_log_page *log)
{
    const struct sanitize *sanitize = &subsystem->sanitize;
    bool is_running = sanitize->requests > 0;
    bool is_blank = !is_running &&
                    sanitize->status == NVME_SANITIZE_SSTAT_STATUS_COMPLETE_SUCCESS &&
                    sanitize->written_bytes == ftl_bytes_since_ageing(subsystem->ftl);
    log->sprog = htole16(is_running ? 0 : UINT16_MAX);
    log->sstat =
        htole16((uint16_t)((is_running ? NVME_SANITIZE_SSTAT_STATUS_IN_PROGESS : sanitize->status) |
                           (is_blank ? NVME_SANITIZE_SSTAT_GLOBAL_DATA_ERASED : 0)));
    log->scdw10 = htole32(sanitize->command);
    log->eto = log->etbe = log->etce = log->etond = log->etbend = log->etcend = htole32(UINT32_MAX);
}
