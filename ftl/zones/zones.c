// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/zones/zones.h"

#include "ftl/zones/media.h"

void zones_init(struct zones *zones, struct arena *arena, struct writer *writer)
{
    *zones = (struct zones){
        .zoning = zoning_of(writer->layout->settings),
        .layout = writer->layout,
        .settings = writer->layout->settings,
        .nand = writer->nand,
        .superblocks = writer->superblocks,
        .writer = writer,
        .schedule = writer->schedule,
        .counters = writer->counters,
    };
    for (unsigned stream = 0; stream < STREAMS_MOST; stream++)
        zones->holders[stream] = NO_ZONE;
    if (zones->zoning.count == 0)
        return;
    zones->table = ARENA_NEW(arena, struct zone, zones->zoning.count);
    zones->extensions = arena_allocate(arena, zones->zoning.count, ZONE_EXTENSION_BYTES);
    for (uint32_t i = 0; !arena->failed && i < zones->zoning.count; i++)
        zones->table[i].superblock = NO_SUPERBLOCK;
}

// Gets what an empty or closed zone needs in order to open: a stream, and a place among the open
// zones. At the limit of open zones it closes the implicitly open zone that was written longest
// ago. Nothing changes if it refuses.
static enum ftl_status resources_claim(struct zones *zones, uint32_t index)
{
    struct zone *idlest = NULL;
    uint64_t open = 0;
    for (unsigned stream = 0; stream < STREAMS_MOST; stream++) {
        if (zones->holders[stream] == NO_ZONE)
            continue;
        struct zone *each = &zones->table[zones->holders[stream]];
        open += zone_is_open(each->state);
        if (each->state == ZONE_IMPLICITLY_OPEN &&
            (!idlest || each->written_at < idlest->written_at))
            idlest = each;
    }
    bool must_close = open >= zones->settings->zones_open;
    bool is_empty = zones->table[index].state == ZONE_EMPTY;
    if (is_empty && !zone_stream_is_free(zones))
        return FTL_ZONES_TOO_MANY_ACTIVE;
    if (must_close && !idlest)
        return FTL_ZONES_TOO_MANY_OPEN;
    if (must_close)
        idlest->state = ZONE_CLOSED;
    if (is_empty)
        zone_take_stream(zones, index);
    return FTL_OK;
}

enum ftl_status zones_begin_write(struct zones *zones, uint64_t offset_bytes, uint64_t length_bytes)
{
    uint32_t index = zoning_zone_at(&zones->zoning, offset_bytes);
    struct zone *zone = &zones->table[index];
    if (zone->state == ZONE_FULL)
        return FTL_ZONE_IS_FULL;
    if (zone->state == ZONE_READ_ONLY)
        return FTL_ZONE_IS_READ_ONLY;
    if (zone->state == ZONE_OFFLINE)
        return FTL_ZONE_IS_OFFLINE;
    if (offset_bytes != zoning_start(&zones->zoning, index) + zone->written_bytes)
        return FTL_ZONE_NOT_AT_POINTER;
    if (length_bytes > zones->zoning.capacity_bytes - zone->written_bytes)
        return FTL_ZONE_BOUNDARY;
    if (zone_is_open(zone->state))
        return FTL_OK;
    enum ftl_status status = resources_claim(zones, index);
    if (status == FTL_OK)
        zone->state = ZONE_IMPLICITLY_OPEN;
    return status;
}

void zones_end_write(struct zones *zones, uint64_t offset_bytes, uint64_t written_bytes)
{
    uint32_t index = zoning_zone_at(&zones->zoning, offset_bytes);
    struct zone *zone = &zones->table[index];
    zone->written_bytes += written_bytes;
    zone->written_at = zones->superblocks->write_clock;
    if (zone->written_bytes == zones->zoning.capacity_bytes) {
        zone->state = ZONE_FULL;
        zone_seal(zones, index);
    }
}

enum ftl_status zones_check_read(const struct zones *zones, uint64_t offset_bytes,
                                 uint64_t length_bytes)
{
    uint32_t last = zoning_zone_at(&zones->zoning, offset_bytes + length_bytes - 1);
    for (uint32_t index = zoning_zone_at(&zones->zoning, offset_bytes); index <= last; index++)
        if (zones->table[index].state == ZONE_OFFLINE)
            return FTL_ZONE_IS_OFFLINE;
    return FTL_OK;
}

static enum ftl_status zone_open(struct zones *zones, uint32_t index)
{
    struct zone *zone = &zones->table[index];
    if (zone->state != ZONE_EMPTY && !zone_is_active(zone->state))
        return FTL_ZONE_BAD_TRANSITION;
    enum ftl_status status = zone_is_open(zone->state) ? FTL_OK : resources_claim(zones, index);
    if (status == FTL_OK)
        zone->state = ZONE_EXPLICITLY_OPEN;
    return status;
}

static enum ftl_status zone_close(struct zone *zone)
{
    if (!zone_is_active(zone->state))
        return FTL_ZONE_BAD_TRANSITION;
    zone->state = ZONE_CLOSED;
    return FTL_OK;
}

static enum ftl_status zone_finish(struct zones *zones, uint32_t index, struct task *command)
{
    struct zone *zone = &zones->table[index];
    if (zone->state == ZONE_FULL)
        return FTL_OK;
    zone->state = ZONE_FULL;
    zones->counters->zone_finishes++;
    zone_pad(zones, index, command);
    return FTL_OK;
}

static enum ftl_status zone_reset(struct zones *zones, uint32_t index, struct task *command)
{
    if (zones->table[index].state == ZONE_EMPTY)
        return FTL_OK;
    zones->counters->zone_resets++;
    zone_erase(zones, index, command);
    zones->table[index] = (struct zone){.state = ZONE_EMPTY, .superblock = NO_SUPERBLOCK};
    return FTL_OK;
}

static enum ftl_status zone_take_offline(struct zones *zones, uint32_t index)
{
    struct zone *zone = &zones->table[index];
    if (zone->state != ZONE_READ_ONLY && zone->state != ZONE_OFFLINE)
        return FTL_ZONE_BAD_TRANSITION;
    zone_unmap(zones, index);
    zone->state = ZONE_OFFLINE;
    zone->written_bytes = 0;
    zone->has_extension = false;
    return FTL_OK;
}

static enum ftl_status zone_describe(struct zones *zones, uint32_t index,
                                     const struct ftl_request *request)
{
    struct zone *zone = &zones->table[index];
    uint8_t extension[ZONE_EXTENSION_BYTES] = {0};
    if (zone->state != ZONE_EMPTY)
        return FTL_ZONE_BAD_TRANSITION;
    if (!zone_stream_is_free(zones))
        return FTL_ZONES_TOO_MANY_ACTIVE;
    if (request->transfer && !request->transfer(request->context, 0, extension, sizeof extension))
        return FTL_TRANSFER_FAILED;
    memcpy(zones->extensions[index], extension, sizeof extension);
    zone_take_stream(zones, index);
    zone->state = ZONE_CLOSED;
    zone->has_extension = true;
    return FTL_OK;
}

enum ftl_status zones_act(struct zones *zones, const struct ftl_request *request,
                          struct task *command)
{
    CHECK(zones_cover(zones, request->offset_bytes) &&
          request->offset_bytes < zoning_address_bytes(&zones->zoning));
    uint32_t index = zoning_zone_at(&zones->zoning, request->offset_bytes);
    if (request->kind == FTL_ZONE_OFFLINE)
        return zone_take_offline(zones, index);
    if (zones->are_read_only)
        return FTL_ZONE_BAD_TRANSITION;
    switch (request->kind) {
    case FTL_ZONE_OPEN:
        return zone_open(zones, index);
    case FTL_ZONE_CLOSE:
        return zone_close(&zones->table[index]);
    case FTL_ZONE_FINISH:
        return zone_finish(zones, index, command);
    case FTL_ZONE_RESET:
        return zone_reset(zones, index, command);
    default:
        CHECK(request->kind == FTL_ZONE_DESCRIBE);
        return zone_describe(zones, index, request);
    }
}

void zones_power_on(struct zones *zones)
{
    for (unsigned stream = 0; stream < STREAMS_MOST; stream++) {
        uint32_t index = zones->holders[stream];
        if (index == NO_ZONE || !zone_is_open(zones->table[index].state))
            continue;
        struct zone *zone = &zones->table[index];
        zone->state = zone->written_bytes > 0 || zone->has_extension ? ZONE_CLOSED : ZONE_EMPTY;
        if (zone->state == ZONE_EMPTY)
            zone_erase(zones, index, NULL);
    }
}

void zones_turn_read_only(struct zones *zones)
{
    for (uint32_t index = 0; !zones->are_read_only && index < zones->zoning.count; index++)
        if (zones->table[index].state != ZONE_OFFLINE)
            zones->table[index].state = ZONE_READ_ONLY;
    zones->are_read_only = true;
}
