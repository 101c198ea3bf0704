// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/admin/directives.h"

#include "common/arithmetic.h"
#include "common/check.h"
#include "hostif/fdp/handles.h"

// Codes of the specification that libnvme does not name.
enum {
    STREAM_ALLOCATION_FAILED = 0x7f,
    DIRECTIVE_PLACEMENT = 2,
};

// A directive's type and one of its operations, as dword 11 holds them.
#define OPERATION(type, operation) (NVME_DIRECTIVE_DTYPE_##type << 8 | NVME_DIRECTIVE_##operation)

bool directives_offered(const struct subsystem *subsystem)
{
    return ftl_host_streams(subsystem->ftl) > 0 || handles_offered(subsystem);
}

void directives_reset(struct subsystem *subsystem)
{
    subsystem->streams = (struct streams){.count = ftl_host_streams(subsystem->ftl)};
    CHECK(subsystem->streams.count <= STREAMS_MAX);
    for (unsigned i = 0; i < NAMESPACES_MAX; i++)
        subsystem->namespaces[i].streams_enabled = false;
}

static uint16_t placement_switch(struct command *command)
{
    if (!command->subsystem->fdp.is_enabled)
        return STATUS_FDP_DISABLED;
    if (command->ns == NULL || command->ns->is_zoned)
        return command->ns == NULL ? STATUS_INVALID_NAMESPACE : STATUS_INVALID_FIELD;
    command->ns->placement_enabled = bit(command->entry.cdw12, 0);
    return STATUS_OK;
}

// Enable Directive. Dword 12 has the directive's type in bits 15:8, and whether to enable it in bit
// 0. A drive has either Streams or Data Placement, never both.
static uint16_t directive_switch(struct command *command)
{
    struct subsystem *subsystem = command->subsystem;
    bool enable = bit(command->entry.cdw12, 0);
    uint32_t type = handles_offered(subsystem) ? DIRECTIVE_PLACEMENT : NVME_DIRECTIVE_DTYPE_STREAMS;
    if (bits(command->entry.cdw12, 15, 8) != type)
        return STATUS_INVALID_FIELD;
    if (type == DIRECTIVE_PLACEMENT)
        return placement_switch(command);
    for (uint32_t i = 0; i < NAMESPACES_MAX; i++) {
        if (!nsid_covers(command->entry.nsid, i) ||
            controller_namespace(command->controller, i + 1) == NULL)
            continue;
        subsystem->namespaces[i].streams_enabled = enable;
        if (!enable) {
            streams_close_all(&subsystem->streams, i + 1);
            streams_release(&subsystem->streams, i + 1);
        }
    }
    return STATUS_OK;
}

// Whether the command names one namespace, for which Streams is enabled.
static bool has_streams(const struct command *command)
{
    return command->ns != NULL && command->ns->streams_enabled;
}

uint16_t directives_send(struct command *command)
{
    const struct submission *entry = &command->entry;
    struct streams *streams = &command->subsystem->streams;
    uint32_t operation = bits(entry->cdw11, 15, 0);

    if (operation == OPERATION(IDENTIFY, SEND_IDENTIFY_DOPER_ENDIR))
        return directive_switch(command);
    if (!has_streams(command))
        return STATUS_INVALID_FIELD;
    if (operation == OPERATION(STREAMS, SEND_STREAMS_DOPER_RELEASE_IDENTIFIER))
        streams_close(streams, entry->nsid, (uint16_t)bits(entry->cdw11, 31, 16));
    else if (operation == OPERATION(STREAMS, SEND_STREAMS_DOPER_RELEASE_RESOURCE))
        streams_release(streams, entry->nsid);
    else
        return STATUS_INVALID_FIELD;
    return STATUS_OK;
}

// Sends the answer to a Directive Receive, whose dword 10 has the length of its buffer in dwords.
static uint16_t directive_reply(struct command *command, const void *data, size_t bytes)
{
    uint64_t asked_bytes = ((uint64_t)command->entry.cdw10 + 1) * sizeof(uint32_t);

    return command_send_fitted(command, asked_bytes, data, bytes);
}

static uint16_t identify_parameters(struct command *command)
{
    if (command->ns == NULL)
        return STATUS_INVALID_FIELD;
    bool has_fdp = handles_offered(command->subsystem);
    const uint8_t identify = 1 << NVME_ID_DIR_ID_BIT;
    const uint8_t other = has_fdp ? 1 << DIRECTIVE_PLACEMENT : 1 << NVME_ID_DIR_SD_BIT;
    const struct nvme_id_directives data = {
        .supported = {identify | other},
        .enabled = {has_streams(command) || command->ns->placement_enabled ? identify | other
                                                                           : identify},
        .rsvd64 = {has_fdp ? other : 0}, // those that stay enabled through a reset
    };
    return directive_reply(command, &data, sizeof(data));
}

static uint64_t superblock_pages(const struct subsystem *subsystem)
{
    const struct settings *settings = subsystem->settings;
    struct drive_stats stats;

    ftl_stats(subsystem->ftl, 0, &stats);
    return stats.streams[0].width_dies * settings->planes_per_die * settings->pages_per_block;
}

static uint16_t streams_parameters(struct command *command)
{
    const struct subsystem *subsystem = command->subsystem;
    const struct streams *streams = &subsystem->streams;
    uint32_t nsid = command->entry.nsid;
    uint16_t ids[STREAMS_MAX];
    struct nvme_streams_directive_params data = {
        .msl = htole16((uint16_t)streams->count), // Max Streams Limit
        // Streams available: those that are shared.
        .nssa = htole16((uint16_t)streams_owned(streams, 0)),
        .nsso = htole16((uint16_t)streams_list(streams, 0, ids)), // streams open among those
    };

    if (command->ns != NULL) {
        uint64_t block_bytes = 1U << lba_format_shift(command->ns->format);
        data.sws = htole32((uint32_t)divide_up(subsystem->settings->page_bytes, block_bytes));
        data.sgs = htole16((uint16_t)min_u64(superblock_pages(subsystem), UINT16_MAX));
        // The streams allocated to this namespace, and those that it has open.
        data.nsa = htole16((uint16_t)streams_owned(streams, nsid));
        data.nso = htole16((uint16_t)streams_list(streams, nsid, ids));
    }
    return directive_reply(command, &data, sizeof(data));
}

// Get Status: the number of open streams, and then their identifiers.
static uint16_t streams_status(struct command *command)
{
    uint32_t nsid = command->ns != NULL ? command->entry.nsid : 0;
    uint16_t data[1 + STREAMS_MAX] = {0};

    data[0] = (uint16_t)streams_list(&command->subsystem->streams, nsid, data + 1);
    for (size_t i = 0; i < COUNT_OF(data); i++)
        data[i] = htole16(data[i]);
    return directive_reply(command, data, sizeof(data));
}

// Allocate Resources: sets streams aside for one namespace. The result is how many it got.
static uint16_t streams_allocate_resources(struct command *command)
{
    struct streams *streams = &command->subsystem->streams;
    uint32_t wanted = bits(command->entry.cdw12, 15, 0);

    if (!has_streams(command) || streams_owned(streams, command->entry.nsid) > 0)
        return STATUS_INVALID_FIELD;
    if (streams_owned(streams, 0) == 0)
        return REFUSED_SPECIFIC(STREAM_ALLOCATION_FAILED);
    command->result = streams_allocate(streams, command->entry.nsid, wanted);
    return STATUS_OK;
}

uint16_t directives_receive(struct command *command)
{
    bool disabled = handles_offered(command->subsystem) ||
                    (command->ns != NULL && !command->ns->streams_enabled);

    switch (bits(command->entry.cdw11, 15, 0)) {
    case OPERATION(IDENTIFY, RECEIVE_IDENTIFY_DOPER_PARAM):
        return identify_parameters(command);
    case OPERATION(STREAMS, RECEIVE_STREAMS_DOPER_PARAM):
        return disabled ? STATUS_INVALID_FIELD : streams_parameters(command);
    case OPERATION(STREAMS, RECEIVE_STREAMS_DOPER_STATUS):
        return disabled ? STATUS_INVALID_FIELD : streams_status(command);
    case OPERATION(STREAMS, RECEIVE_STREAMS_DOPER_RESOURCE):
        return streams_allocate_resources(command);
    default:
        return STATUS_INVALID_FIELD;
    }
}

uint16_t directives_route_write(struct command *command, uint32_t *stream)
{
    uint32_t type = bits(command->entry.cdw12, 23, 20);         // the directive's type (DTYPE)
    uint16_t id = (uint16_t)bits(command->entry.cdw13, 31, 16); // its value (DSPEC)

    *stream = handles_route_plain(command);
    // While no directive is enabled, the specification has both fields ignored.
    if (type == 0 || !(has_streams(command) || command->ns->placement_enabled))
        return STATUS_OK;
    if (type != (has_streams(command) ? NVME_DIRECTIVE_DTYPE_STREAMS : DIRECTIVE_PLACEMENT))
        return STATUS_INVALID_FIELD;
    if (type == DIRECTIVE_PLACEMENT)
        *stream = handles_route(command, id);
    else if (id != 0)
        *stream = streams_use(&command->subsystem->streams, command->entry.nsid, id);
    return STATUS_OK;
}
