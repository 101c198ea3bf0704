// SPDX-License-Identifier: GPL-2.0-or-later
// The zones of a zoned drive: their states, their write pointers and the limits on open and active
// zones, as NVMe's Zoned Namespace Command Set defines them.
//
// A zone is written in order, at its write pointer, and is emptied only as a whole, by a reset. So
// zones need no GC. The conventional part, if there is one, takes the addresses below the first
// zone.
#pragma once

#include "ftl/zones/table.h"

void zones_init(struct zones *zones, struct arena *arena, struct writer *writer);

// Whether an address lies in the zones.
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

// Checks a write against its zone's state and write pointer, and opens the zone if need be. If the
// result is FTL_OK, zones_end_write must follow.
enum ftl_status zones_begin_write(struct zones *zones, uint64_t offset_bytes,
                                  uint64_t length_bytes);

// Moves the write pointer past the bytes of that write that took effect. The zone may become full.
void zones_end_write(struct zones *zones, uint64_t offset_bytes, uint64_t written_bytes);

// Refuses a read that touches an offline zone.
enum ftl_status zones_check_read(const struct zones *zones, uint64_t offset_bytes,
                                 uint64_t length_bytes);

// Does a request of one of the kinds FTL_ZONE_OPEN to FTL_ZONE_DESCRIBE. `command` waits for the
// work, and is NULL with timing off.
enum ftl_status zones_act(struct zones *zones, const struct ftl_request *request,
                          struct task *command);

// Closes the zones that were open when the power went, or empties those that hold nothing.
void zones_power_on(struct zones *zones);

// The drive can write no more, so each zone that is not offline becomes read-only.
void zones_turn_read_only(struct zones *zones);

bool zones_verify(const struct zones *zones, struct problem *problem);
