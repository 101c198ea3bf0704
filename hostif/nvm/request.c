// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/nvm/request.h"

#include "hostif/core/power.h"

enum {
    FUA_BIT = 30 // of dword 12
};

void request_locate_error(struct command *command, uint64_t position)
{
    command->error_lba += position >> lba_format_shift(command->ns->format);
}

uint16_t request_submit(struct command *command, enum ftl_request_kind kind,
                        struct ftl_request request)
{
    bool writing = kind != FTL_READ;

    request.kind = kind;
    request.arrival_ns = command->arrival_ns;
    request.tag = command->tag;
    struct ftl_result result = ftl_submit(command->subsystem->ftl, &request);
    command->subsystem->unaligned_writes +=
        kind == FTL_WRITE && request.offset_bytes % command->subsystem->settings->unit_bytes != 0;
    command->requests += result.completion_ns == FTL_PENDING;
    if (result.status != FTL_OK && kind <= FTL_WRITE) // a read or a write
        request_locate_error(command, ftl_failed_position(command->subsystem->ftl));
    switch (result.status) {
    case FTL_OK:
        return STATUS_OK;
    case FTL_TRANSFER_FAILED:
        return STATUS_TRANSFER_ERROR;
    case FTL_UNCORRECTABLE:
        command->subsystem->lifetime.media_errors++;
        return REFUSED_MEDIA(writing ? NVME_SC_WRITE_FAULT : NVME_SC_READ_ERROR);
    case FTL_READ_ONLY:
        return REFUSED_SPECIFIC(NVME_SC_READ_ONLY);
    case FTL_STORE_FAILED:
        // Linux turns Capacity Exceeded into ENOSPC, which points the user the right way.
        return REFUSED(writing ? NVME_SC_CAP_EXCEEDED : NVME_SC_INTERNAL);
    case FTL_SPOILED:
        return REFUSED_MEDIA(NVME_SC_READ_ERROR);
    case FTL_ZONE_BOUNDARY:
        return REFUSED_SPECIFIC(NVME_SC_ZNS_BOUNDARY_ERROR);
    case FTL_ZONE_IS_FULL:
        return REFUSED_SPECIFIC(NVME_SC_ZNS_FULL);
    case FTL_ZONE_IS_READ_ONLY:
        return REFUSED_SPECIFIC(NVME_SC_ZNS_READ_ONLY);
    case FTL_ZONE_IS_OFFLINE:
        return REFUSED_SPECIFIC(NVME_SC_ZNS_OFFLINE);
    case FTL_ZONE_NOT_AT_POINTER:
        return REFUSED_SPECIFIC(NVME_SC_ZNS_INVALID_WRITE);
    case FTL_ZONES_TOO_MANY_ACTIVE:
        return REFUSED_SPECIFIC(NVME_SC_ZNS_TOO_MANY_ACTIVE);
    case FTL_ZONES_TOO_MANY_OPEN:
        return REFUSED_SPECIFIC(NVME_SC_ZNS_TOO_MANY_OPENS);
    case FTL_ZONE_BAD_TRANSITION:
        return REFUSED_SPECIFIC(NVME_SC_ZNS_INVAL_TRANSITION);
    case FTL_POWER_LOST:
        break;
    }
    power_cut(command->subsystem, command->arrival_ns);
    return STATUS_POWER_LOST;
}

uint16_t request_make(struct command *command, uint64_t first, uint64_t blocks,
                      struct ftl_request *request)
{
    const struct nvm_namespace *ns = command->ns;
    unsigned shift = lba_format_shift(ns->format);
    uint64_t capacity = namespace_blocks(ns);

    command->error_lba = first;
    if (blocks > capacity || first > capacity - blocks) {
        command->error_lba = max_u64(first, capacity);
        return REFUSED(NVME_SC_LBA_RANGE);
    }
    *request = (struct ftl_request){
        .offset_bytes = ns->start_bytes + (first << shift),
        .length_bytes = blocks << shift,
    };
    return STATUS_OK;
}

uint16_t request_decode(struct command *command, struct ftl_request *request)
{
    const struct submission *entry = &command->entry;

    return request_make(command, submission_start_lba(entry), bits(entry->cdw12, 15, 0) + 1,
                        request);
}

uint16_t request_decode_with_data(struct command *command, ftl_transfer *copy,
                                  struct ftl_request *request)
{
    uint16_t status = request_decode(command, request);

    if (status != STATUS_OK)
        return status;
    request->transfer = copy;
    request->context = command;
    return command_data_begin(command, request->length_bytes);
}

bool request_has_fua(const struct command *command)
{
    return bit(command->entry.cdw12, FUA_BIT);
}

bool request_must_persist(const struct command *command, bool forced)
{
    return !command->subsystem->settings->power_loss_protection &&
           (forced || !command->controller->features.write_cache);
}

uint16_t request_flush(struct command *command)
{
    return request_submit(command, FTL_FLUSH, (struct ftl_request){0});
}

uint16_t request_trim(struct command *command, const struct ftl_request *request, bool forced)
{
    uint16_t status = request_submit(command, FTL_TRIM, *request);
    return status == STATUS_OK && request_must_persist(command, forced) ? request_flush(command)
                                                                        : status;
}

uint16_t request_erase_namespace(struct command *command, const struct nvm_namespace *ns)
{
    const struct subsystem *subsystem = command->subsystem;
    struct ftl_request request = {.offset_bytes = ns->start_bytes};
    if (!ns->is_zoned) {
        request.length_bytes = subsystem_capacity_bytes(subsystem, ns);
        return request_trim(command, &request, true);
    }
    uint16_t status =
        ftl_health(subsystem->ftl).read_only ? REFUSED_SPECIFIC(NVME_SC_READ_ONLY) : STATUS_OK;
    for (uint32_t zone = 0; zone < subsystem_zone_count(subsystem, ns) && status == STATUS_OK;
         zone++) {
        request.offset_bytes = zoning_start(&subsystem->zoning, zone);
        if (ftl_zone(subsystem->ftl, zone).state != ZONE_EMPTY)
            status = request_submit(command, FTL_ZONE_RESET, request);
    }
    return status;
}
