// SPDX-License-Identifier: GPL-2.0-or-later
// The zones of a zoned drive: their states, their write pointers and the limits on them, as the
// Zoned Namespace Command Set has them. The table lies in the system area, and outlives a power
// cut.
#pragma once

#include "common/zoning.h"
#include "ftl/ftl.h"
#include "ftl/io/writer.h"

#define NO_ZONE UINT32_MAX

struct zone {
    uint64_t written_bytes; // the write pointer, from the zone's start
    uint64_t written_at; // by the write clock; the open zone that has waited longest closes first
    uint32_t superblock; // the latest of its chain, while it holds no stream
    uint8_t state;       // enum zone_state
    uint8_t stream;      // 0 unless it holds one, as each active zone does
    bool has_extension;
};

struct zones {
    struct zoning zoning;
    struct writer *writer;
    struct zone *table;
    uint8_t (*extensions)[ZONE_EXTENSION_BYTES]; // by zone
    uint32_t holders[STREAMS_MOST];              // by stream: its zone, or NO_ZONE
    bool are_read_only;                          // the drive has worn out
};

void zones_init(struct zones *zones, struct arena *arena, struct writer *writer);

static inline bool zones_cover(const struct zones *zones, uint64_t offset_bytes)
{
    return offset_bytes >= zones->zoning.conventional_bytes;
}

static inline bool zone_is_open(enum zone_state state)
{
    return state == ZONE_IMPLICITLY_OPEN || state == ZONE_EXPLICITLY_OPEN;
}

static inline bool zone_is_active(enum zone_state state)
{
    return zone_is_open(state) || state == ZONE_CLOSED;
}

// Checks a write against its zone, and opens the zone for it.
enum ftl_status zones_begin_write(struct zones *zones, uint64_t offset_bytes,
                                  uint64_t length_bytes);

// So much of that write has taken effect.
void zones_end_write(struct zones *zones, uint64_t offset_bytes, uint64_t written_bytes);

enum ftl_status zones_check_read(const struct zones *zones, uint64_t offset_bytes,
                                 uint64_t length_bytes);

// Does a request of one of the kinds FTL_ZONE_. `command` waits for it, and is NULL with timing
// off.
enum ftl_status zones_act(struct zones *zones, const struct ftl_request *request,
                          struct task *command);

// No zone is open when the power comes on.
void zones_power_on(struct zones *zones);

// The drive can write no more, so each zone that is not offline becomes read-only.
void zones_turn_read_only(struct zones *zones);

bool zones_verify(const struct zones *zones, struct problem *problem);

// The latest superblock of a zone's chain, or NO_SUPERBLOCK.
static inline uint32_t zones_latest_superblock(const struct zones *zones, const struct zone *zone)
{
    return zone->stream ? zones->writer->superblocks->latest[zone->stream] : zone->superblock;
}
