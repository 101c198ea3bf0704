// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/nvm/io.h"

#include "common/arithmetic.h"
#include "hostif/admin/directives.h"
#include "hostif/core/power.h"

enum {
    FUA_BIT = 30
}; // of dword 12

// Moves the error log's LBA from the command's first to the one at `position` bytes into its data.
static void error_locate(struct command *command, uint64_t position)
{
    command->error_lba += position >> lba_format_shift(command->ns->format);
}

// Gives the FTL a request that the command must wait for, and returns the status that it earns.
static uint16_t io_submit(struct command *command, enum ftl_request_kind kind,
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
    if (result.status != FTL_OK && kind <= FTL_WRITE)
        error_locate(command, ftl_failed_position(command->subsystem->ftl));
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
    case FTL_POWER_LOST:
        break;
    }
    power_cut(command->subsystem, command->transport, command->arrival_ns);
    return STATUS_POWER_LOST;
}

static uint16_t request_make(struct command *command, uint64_t first, uint64_t blocks,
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

// For the commands that give their range in dwords 10 to 12.
static uint16_t request_decode(struct command *command, struct ftl_request *request)
{
    const struct submission *entry = &command->entry;

    return request_make(command, dwords_join(entry->cdw10, entry->cdw11),
                        bits(entry->cdw12, 15, 0) + 1, request);
}

// For those that also have a buffer, which `copy` will be given as its context.
static uint16_t request_decode_with_data(struct command *command, ftl_transfer *copy,
                                         struct ftl_request *request)
{
    struct transfer *transfer = &command->transport->transfer;
    uint16_t status = request_decode(command, request);

    if (status != STATUS_OK)
        return status;
    request->transfer = copy;
    request->context = transfer;
    return transfer_begin(transfer, &command->entry, request->length_bytes);
}

static bool piece_to_guest(void *transfer, uint64_t position, void *bytes, size_t length)
{
    return transfer_write(transfer, (uint32_t)position, bytes, (uint32_t)length);
}

static bool piece_from_guest(void *transfer, uint64_t position, void *bytes, size_t length)
{
    return transfer_read(transfer, (uint32_t)position, bytes, (uint32_t)length);
}

static bool has_fua(const struct command *command)
{
    return bit(command->entry.cdw12, FUA_BIT);
}

// Whether a change must go through a volatile cache to NAND before its command completes.
static bool must_persist(const struct subsystem *subsystem, bool forced)
{
    return !subsystem->settings->power_loss_protection &&
           (forced || !subsystem->features.write_cache);
}

uint16_t io_flush(struct command *command)
{
    return io_submit(command, FTL_FLUSH, (struct ftl_request){0});
}

// With FUA, a read must find its data on NAND and not in a volatile cache.
static uint16_t request_read(struct command *command, const struct ftl_request *request)
{
    struct subsystem *subsystem = command->subsystem;
    bool flush = has_fua(command) && !subsystem->settings->power_loss_protection;
    uint16_t status = flush ? io_flush(command) : STATUS_OK;

    if (status != STATUS_OK)
        return status;
    subsystem->lifetime.verifies += command->entry.opcode == nvme_cmd_verify;
    return io_submit(command, FTL_READ, *request);
}

uint16_t io_read(struct command *command)
{
    struct ftl_request request;
    uint16_t status = request_decode_with_data(command, piece_to_guest, &request);

    return status == STATUS_OK ? request_read(command, &request) : status;
}

uint16_t io_verify(struct command *command)
{
    struct ftl_request request;
    uint16_t status = request_decode(command, &request);

    request.stays_inside = true;
    return status == STATUS_OK ? request_read(command, &request) : status;
}

struct comparison {
    struct transfer *transfer;
    bool differs;
    uint64_t position; // of the first byte that does
};

// A difference does not stop the read, so Compare takes the same time whatever it finds.
static bool piece_compare(void *context, uint64_t position, void *bytes, size_t length)
{
    struct comparison *comparison = context;
    uint8_t expected[4096];

    for (size_t done = 0; done < length; done += sizeof(expected)) {
        uint32_t part = (uint32_t)min_u64(length - done, sizeof(expected));
        if (!transfer_read(comparison->transfer, (uint32_t)(position + done), expected, part))
            return false;
        for (uint32_t i = 0; i < part && !comparison->differs; i++) {
            comparison->differs = expected[i] != ((const uint8_t *)bytes)[done + i];
            comparison->position = position + done + i;
        }
    }
    return true;
}

uint16_t io_compare(struct command *command)
{
    struct comparison comparison = {.transfer = &command->transport->transfer};
    struct ftl_request request;
    uint16_t status = request_decode_with_data(command, piece_compare, &request);

    request.context = &comparison;
    if (status == STATUS_OK)
        status = request_read(command, &request);
    if (status != STATUS_OK || !comparison.differs)
        return status;
    error_locate(command, comparison.position);
    return REFUSED_MEDIA(NVME_SC_COMPARE_FAILED);
}

uint16_t io_write(struct command *command)
{
    struct ftl_request request;
    uint16_t status = request_decode_with_data(command, piece_from_guest, &request);

    if (status == STATUS_OK)
        status = directives_route_write(command, &request.stream);
    if (status != STATUS_OK)
        return status;
    request.force_unit_access = must_persist(command->subsystem, has_fua(command));
    return io_submit(command, FTL_WRITE, request);
}

static uint16_t request_trim(struct command *command, const struct ftl_request *request,
                             bool forced)
{
    uint16_t status = io_submit(command, FTL_TRIM, *request);

    return status == STATUS_OK && must_persist(command->subsystem, forced) ? io_flush(command)
                                                                           : status;
}

// Deallocated blocks read as zeros, so the specification lets this deallocate even without DEAC.
uint16_t io_write_zeroes(struct command *command)
{
    struct ftl_request request;
    uint16_t status = request_decode(command, &request);

    return status == STATUS_OK ? request_trim(command, &request, has_fua(command)) : status;
}

uint16_t io_erase_namespace(struct command *command, const struct nvm_namespace *ns)
{
    const struct ftl_request request = {
        .offset_bytes = ns->start_bytes,
        .length_bytes = ns->bytes,
    };

    return request_trim(command, &request, true);
}

static uint16_t range_decode(struct command *command, const struct nvme_dsm_range *range,
                             struct ftl_request *request)
{
    return request_make(command, le64toh(range->slba), le32toh(range->nlb), request);
}

// Every range is checked before any is touched. The attributes other than Deallocate are hints.
uint16_t io_dataset_management(struct command *command)
{
    uint32_t count = bits(command->entry.cdw10, 7, 0) + 1;
    bool deallocate = command->entry.cdw11 & NVME_DSMGMT_AD;
    struct nvme_dsm_range ranges[NVME_DSM_MAX_RANGES];
    struct ftl_request request;
    uint16_t status = transfer_receive(&command->transport->transfer, &command->entry, ranges,
                                       count * sizeof(ranges[0]));

    for (uint32_t i = 0; i < count && status == STATUS_OK; i++)
        status = range_decode(command, &ranges[i], &request);
    for (uint32_t i = 0; deallocate && i < count && status == STATUS_OK; i++) {
        status = range_decode(command, &ranges[i], &request);
        if (status == STATUS_OK && request.length_bytes > 0)
            status = request_trim(command, &request, false);
    }
    return status;
}
