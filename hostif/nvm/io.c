// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/nvm/io.h"

#include "common/arithmetic.h"
#include "hostif/admin/directives.h"
#include "hostif/nvm/request.h"

uint16_t io_flush(struct command *command)
{
    return request_flush(command);
}

// With FUA, a read must find its data on NAND and not in a volatile cache.
static uint16_t request_read(struct command *command, const struct ftl_request *request)
{
    struct subsystem *subsystem = command->subsystem;
    bool flush = request_has_fua(command) && !subsystem->settings->power_loss_protection;
    uint16_t status = flush ? request_flush(command) : STATUS_OK;

    if (status != STATUS_OK)
        return status;
    subsystem->lifetime.verifies += command->entry.opcode == nvme_cmd_verify;
    return request_submit(command, FTL_READ, *request);
}

uint16_t io_read(struct command *command)
{
    struct ftl_request request;
    uint16_t status = request_decode_with_data(command, command_data_out, &request);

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
    struct command *command; // the Compare, whose buffer has the host's bytes
    bool differs;            // the host's bytes are not those on the drive
    uint64_t position;       // of the first byte that differs
};

// A difference does not stop the read, so Compare takes the same time whatever it finds.
static bool piece_compare(void *context, uint64_t position, void *bytes, size_t length)
{
    struct comparison *comparison = context;
    uint8_t expected[4096];

    for (size_t done = 0; done < length; done += sizeof(expected)) {
        uint32_t part = (uint32_t)min_u64(length - done, sizeof(expected));
        if (!command_data_in(comparison->command, position + done, expected, part))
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
    struct comparison comparison = {.command = command};
    struct ftl_request request;
    uint16_t status = request_decode_with_data(command, piece_compare, &request);

    request.context = &comparison;
    if (status == STATUS_OK)
        status = request_read(command, &request);
    if (status != STATUS_OK || !comparison.differs)
        return status;
    request_locate_error(command, comparison.position);
    return REFUSED_MEDIA(NVME_SC_COMPARE_FAILED);
}

uint16_t io_write(struct command *command)
{
    struct ftl_request request;
    uint16_t status = request_decode_with_data(command, command_data_in, &request);

    if (status == STATUS_OK)
        status = directives_route_write(command, &request.stream);
    if (status != STATUS_OK)
        return status;
    request.force_unit_access = request_must_persist(command, request_has_fua(command));
    return request_submit(command, FTL_WRITE, request);
}

// Deallocated blocks read as zeros, so the specification lets this deallocate even if the command's
// Deallocate bit (DEAC) is clear.
uint16_t io_write_zeroes(struct command *command)
{
    struct ftl_request request;
    uint16_t status = request_decode(command, &request);

    return status == STATUS_OK ? request_trim(command, &request, request_has_fua(command)) : status;
}

uint16_t io_write_uncorrectable(struct command *command)
{
    struct ftl_request request;
    uint16_t status = request_decode(command, &request);
    return status == STATUS_OK ? request_submit(command, FTL_SPOIL, request) : status;
}

// Unlike in other commands, this count of blocks is not 0's based.
static uint16_t range_decode(struct command *command, const struct nvme_dsm_range *range,
                             struct ftl_request *request)
{
    return request_make(command, le64toh(range->slba), le32toh(range->nlb), request);
}

// Dword 10 has the number of ranges, and dword 11 the attributes, of which all but Deallocate (AD)
// are hints. The first pass checks every range, so that a bad one fails the command before any is
// touched.
uint16_t io_dataset_management(struct command *command)
{
    uint32_t count = bits(command->entry.cdw10, 7, 0) + 1;
    bool deallocate = command->entry.cdw11 & NVME_DSMGMT_AD;
    struct nvme_dsm_range ranges[NVME_DSM_MAX_RANGES];
    struct ftl_request request;
    uint16_t status = command_receive(command, ranges, count * sizeof(ranges[0]));

    for (uint32_t i = 0; i < count && status == STATUS_OK; i++)
        status = range_decode(command, &ranges[i], &request);
    for (uint32_t i = 0; deallocate && i < count && status == STATUS_OK; i++) {
        status = range_decode(command, &ranges[i], &request);
        if (status == STATUS_OK && request.length_bytes > 0)
            status = request_trim(command, &request, false);
    }
    return status;
}
