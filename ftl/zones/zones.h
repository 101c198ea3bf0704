// SPDX-License-Identifier: GPL-2.0-or-later
// The zones of a zoned drive: their states, their write pointers and the limits on them, as the
// Zoned Namespace Command Set has them.
#pragma once

#include "ftl/zones/table.h"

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
