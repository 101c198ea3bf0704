// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/zns/zone_commands.h"

#include "common/check.h"
#include "hostif/nvm/request.h"

static bool starts_a_zone(const struct command *command, const struct ftl_request *request)
{
    return (request->offset_bytes - command->ns->start_bytes) %
               command->subsystem->zoning.zone_bytes ==
           0;
}

// Zone Append names only the start of a zone. The data goes to the write pointer, wherever that is,
// and the result tells the host the LBA.
uint16_t zone_append(struct command *command)
{
    const struct subsystem *subsystem = command->subsystem;
    struct ftl_request request;
    uint16_t status = request_decode_with_data(command, command_data_in, &request);
    if (status != STATUS_OK)
        return status;
    if (!starts_a_zone(command, &request))
        return STATUS_INVALID_FIELD;
    struct ftl_zone zone =
        ftl_zone(subsystem->ftl, zoning_zone_at(&subsystem->zoning, request.offset_bytes));
    uint64_t lba = submission_start_lba(&command->entry) +
                   (zone.written_bytes >> lba_format_shift(command->ns->format));
    command->error_lba = lba;
    request.is_append = true;
    status = request_submit(command, FTL_WRITE, request);
    command->result = status == STATUS_OK ? lba : 0;
    return status;
}

// In a zone the write pointer must move, and the pages behind it must be programmed. So zeros are
// really written here, where a conventional namespace would deallocate.
static uint16_t zeros_write(struct command *command, struct ftl_request request)
{
    request.stays_inside = true;
    return request_submit(command, FTL_WRITE, request);
}

uint16_t zone_write_zeroes(struct command *command)
{
    struct ftl_request request;
    uint16_t status = request_decode(command, &request);
    return status == STATUS_OK ? zeros_write(command, request) : status;
}

// The blocks are written first, to move the write pointer, and then marked as unreadable.
uint16_t zone_write_uncorrectable(struct command *command)
{
    struct ftl_request request;
    uint16_t status = request_decode(command, &request);
    if (status == STATUS_OK)
        status = zeros_write(command, request);
    return status == STATUS_OK ? request_submit(command, FTL_SPOIL, request) : status;
}

#define STATE(name) (1U << ZONE_##name)
#define OPEN_STATES (STATE(IMPLICITLY_OPEN) | STATE(EXPLICITLY_OPEN))

// The actions of Zone Management Send.
static const struct action {
    uint8_t code;               // the Zone Send Action (ZSA)
    enum ftl_request_kind kind; // the request that the FTL gets for it
    unsigned states; // a bit for each state that Select All applies to; 0 if it is not allowed
} actions[] = {
    {NVME_ZNS_ZSA_CLOSE, FTL_ZONE_CLOSE, OPEN_STATES},
    {NVME_ZNS_ZSA_FINISH, FTL_ZONE_FINISH, OPEN_STATES | STATE(CLOSED)},
    {NVME_ZNS_ZSA_OPEN, FTL_ZONE_OPEN, STATE(CLOSED)},
    {NVME_ZNS_ZSA_RESET, FTL_ZONE_RESET, OPEN_STATES | STATE(CLOSED) | STATE(FULL)},
    {NVME_ZNS_ZSA_OFFLINE, FTL_ZONE_OFFLINE, STATE(READ_ONLY)},
    {NVME_ZNS_ZSA_SET_DESC_EXT, FTL_ZONE_DESCRIBE, 0},
};

static bool zone_is_in(const struct command *command, uint32_t zone, unsigned states)
{
    return states >> ftl_zone(command->subsystem->ftl, zone).state & 1;
}

static uint16_t all_zones_act(struct command *command, const struct action *action)
{
    const struct subsystem *subsystem = command->subsystem;
    uint32_t count = subsystem_zone_count(subsystem, command->ns), active = 0;
    if (action->states == 0)
        return STATUS_INVALID_FIELD;
    // Either all of the closed zones open, or none does.
    for (uint32_t zone = 0; action->kind == FTL_ZONE_OPEN && zone < count; zone++)
        active += zone_is_in(command, zone, OPEN_STATES | STATE(CLOSED));
    if (active > subsystem->settings->zones_open)
        return REFUSED_SPECIFIC(NVME_SC_ZNS_TOO_MANY_OPENS);
    uint16_t status = STATUS_OK;
    for (uint32_t zone = 0; zone < count && status == STATUS_OK; zone++)
        if (zone_is_in(command, zone, action->states))
            status = request_submit(
                command, action->kind,
                (struct ftl_request){.offset_bytes = zoning_start(&subsystem->zoning, zone)});
    return status;
}

static uint16_t one_zone_act(struct command *command, const struct action *action)
{
    struct ftl_request request;
    uint16_t status = request_make(command, submission_start_lba(&command->entry), 1, &request);
    if (status != STATUS_OK)
        return status;
    if (!starts_a_zone(command, &request))
        return STATUS_INVALID_FIELD;
    request.length_bytes = 0;
    if (action->kind == FTL_ZONE_DESCRIBE) {
        request.transfer = command_data_in;
        request.context = command;
        status = command_data_begin(command, ZONE_EXTENSION_BYTES);
    }
    return status == STATUS_OK ? request_submit(command, action->kind, request) : status;
}

uint16_t zone_manage(struct command *command)
{
    uint32_t code = bits(command->entry.cdw13, 7, 0);
    bool select_all = bit(command->entry.cdw13, 8);
    bool wants_random_write_area = bit(command->entry.cdw13, 9); // which no zone here has

    if (wants_random_write_area)
        return STATUS_INVALID_FIELD;
    for (const struct action *action = actions; action < actions + COUNT_OF(actions); action++)
        if (action->code == code)
            return select_all ? all_zones_act(command, action) : one_zone_act(command, action);
    return STATUS_INVALID_FIELD;
}
