// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/nvm/copy.h"

#include <stdlib.h>

#include "hostif/admin/directives.h"
#include "hostif/nvm/request.h"

// A source range, decoded and checked.
struct source {
    uint64_t first_lba;      // in the namespace
    struct ftl_request read; // the request that fetches the range
};

// These two are transfers for the FTL: into our buffer for a read, and out of it for the write.

static bool buffer_fill(void *buffer, uint64_t position, void *bytes, size_t length)
{
    memcpy((uint8_t *)buffer + position, bytes, length);
    return true;
}

static bool buffer_drain(void *buffer, uint64_t position, void *bytes, size_t length)
{
    memcpy(bytes, (const uint8_t *)buffer + position, length);
    return true;
}

// Fetches the list of source ranges from the host, checks each, and adds up their blocks.
static uint16_t sources_decode(struct command *command, struct source *sources, uint32_t count,
                               uint64_t *total_blocks)
{
    struct nvme_copy_range ranges[COPY_RANGES_MAX];
    uint16_t status = command_receive(command, ranges, count * sizeof(ranges[0]));

    *total_blocks = 0;
    for (uint32_t i = 0; i < count && status == STATUS_OK; i++) {
        uint32_t blocks = le16toh(ranges[i].nlb) + 1U;
        *total_blocks += blocks;
        if (*total_blocks << lba_format_shift(command->ns->format) > COPY_MAX_BYTES)
            return REFUSED_SPECIFIC(NVME_SC_CMD_SIZE_LIMIT_EXCEEDED);
        sources[i].first_lba = le64toh(ranges[i].slba);
        status = request_make(command, sources[i].first_lba, blocks, &sources[i].read);
    }
    return status;
}

// All is read before anything is written, so the destination may overlap a source.
static uint16_t data_move(struct command *command, const struct source *sources, uint32_t count,
                          struct ftl_request write)
{
    uint8_t *buffer = malloc(write.length_bytes);
    uint16_t status = buffer != NULL ? STATUS_OK : NVME_SC_INTERNAL;
    uint64_t done_bytes = 0;

    for (uint32_t i = 0; i < count && status == STATUS_OK; i++) {
        struct ftl_request read = sources[i].read;
        command->error_lba = sources[i].first_lba;
        read.stays_inside = true;
        read.transfer = buffer_fill;
        read.context = buffer + done_bytes;
        done_bytes += read.length_bytes;
        status = request_submit(command, FTL_READ, read);
    }
    if (status == STATUS_OK) {
        command->error_lba = submission_start_lba(&command->entry);
        write.stays_inside = true;
        write.transfer = buffer_drain;
        write.context = buffer;
        write.force_unit_access = request_must_persist(command, request_has_fua(command));
        status = request_submit(command, FTL_WRITE, write);
    }
    free(buffer);
    return status;
}

// The command's starting LBA is the destination, and its buffer lists the sources.
uint16_t copy_run(struct command *command)
{
    const struct submission *entry = &command->entry;
    uint32_t count = bits(entry->cdw12, 7, 0) + 1;
    uint32_t range_format = bits(entry->cdw12, 11, 8);
    struct source sources[COPY_RANGES_MAX];
    struct ftl_request write;
    uint64_t blocks;

    if (range_format != 0)
        return STATUS_INVALID_FIELD;
    if (count > COPY_RANGES_MAX)
        return REFUSED_SPECIFIC(NVME_SC_CMD_SIZE_LIMIT_EXCEEDED);
    uint16_t status = sources_decode(command, sources, count, &blocks);
    if (status == STATUS_OK)
        status = request_make(command, submission_start_lba(entry), blocks, &write);
    if (status == STATUS_OK)
        status = directives_route_write(command, &write.stream);
    return status == STATUS_OK ? data_move(command, sources, count, write) : status;
}
