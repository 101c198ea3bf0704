// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/nvm/copy.h"

#include <stdlib.h>

#include "hostif/admin/directives.h"
#include "hostif/nvm/request.h"

static bool piece_keep(void *buffer, uint64_t position, void *bytes, size_t length)
{
    memcpy((uint8_t *)buffer + position, bytes, length);
    return true;
}

static bool piece_give(void *buffer, uint64_t position, void *bytes, size_t length)
{
    memcpy(bytes, (const uint8_t *)buffer + position, length);
    return true;
}

static uint16_t source_decode(struct command *command, const struct nvme_copy_range *range,
                              struct ftl_request *request)
{
    return request_make(command, le64toh(range->slba), le16toh(range->nlb) + 1U, request);
}

// All is read before anything is written, so the destination may overlap a source.
static uint16_t data_move(struct command *command, const struct nvme_copy_range *ranges,
                          uint32_t count, struct ftl_request write)
{
    uint8_t *buffer = malloc(write.length_bytes);
    uint16_t status = buffer != NULL ? STATUS_OK : NVME_SC_INTERNAL;
    uint64_t first_lba = command->error_lba, done_bytes = 0;
    for (uint32_t i = 0; i < count && status == STATUS_OK; i++) {
        struct ftl_request read;
        source_decode(command, &ranges[i], &read);
        read.stays_inside = true;
        read.transfer = piece_keep;
        read.context = buffer + done_bytes;
        done_bytes += read.length_bytes;
        status = request_submit(command, FTL_READ, read);
    }
    if (status == STATUS_OK) {
        command->error_lba = first_lba;
        write.stays_inside = true;
        write.transfer = piece_give;
        write.context = buffer;
        write.force_unit_access = request_must_persist(command, request_has_fua(command));
        status = request_submit(command, FTL_WRITE, write);
    }
    free(buffer);
    return status;
}

uint16_t copy_run(struct command *command)
{
    const struct submission *entry = &command->entry;
    uint32_t count = bits(entry->cdw12, 7, 0) + 1;
    struct nvme_copy_range ranges[COPY_RANGES_MAX];
    struct ftl_request request;
    uint64_t blocks = 0;
    if (bits(entry->cdw12, 11, 8) != 0) // the format of the ranges
        return STATUS_INVALID_FIELD;
    if (count > COPY_RANGES_MAX)
        return REFUSED_SPECIFIC(NVME_SC_CMD_SIZE_LIMIT_EXCEEDED);
    uint16_t status = command_receive(command, ranges, count * sizeof(ranges[0]));
    for (uint32_t i = 0; i < count && status == STATUS_OK; i++) {
        blocks += le16toh(ranges[i].nlb) + 1U;
        status = blocks << lba_format_shift(command->ns->format) > COPY_MAX_BYTES
                     ? REFUSED_SPECIFIC(NVME_SC_CMD_SIZE_LIMIT_EXCEEDED)
                     : source_decode(command, &ranges[i], &request);
    }
    if (status == STATUS_OK)
        status = request_make(command, dwords_join(entry->cdw10, entry->cdw11), blocks, &request);
    if (status == STATUS_OK)
        status = directives_route_write(command, &request.stream);
    return status == STATUS_OK ? data_move(command, ranges, count, request) : status;
}
