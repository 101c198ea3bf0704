// SPDX-License-Identifier: GPL-2.0-or-later
// Where each logical unit lies.
#pragma once

#include "common/arena.h"
#include "common/bitmap.h"
#include "hw/nand/geometry.h"

struct map {
    uint32_t units;
    uint32_t *entries; // the physical unit plus one, so that untouched memory means unmapped

    // A bit for each unit that was trimmed and has not been programmed since. It outlives a power
    // cut, and keeps the rebuild from reviving the copies that NAND still holds.
    uint64_t *deallocated;
    bool any_deallocated;
};

static inline void map_init(struct map *map, struct arena *arena, uint32_t units)
{
    *map = (struct map){
        .units = units,
        .entries = ARENA_NEW(arena, uint32_t, units),
        .deallocated = ARENA_NEW(arena, uint64_t, bitmap_words(units)),
    };
}

// NO_UNIT if the unit holds no data.
static inline physical_unit map_get(const struct map *map, logical_unit unit)
{
    return map->entries[unit] - 1;
}

static inline void map_set(struct map *map, logical_unit unit, physical_unit place)
{
    map->entries[unit] = place + 1;
}
