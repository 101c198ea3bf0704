// SPDX-License-Identifier: GPL-2.0-or-later
// Where each logical unit lies.
#pragma once

#include "common/arena.h"
#include "common/bitmap.h"
#include "hw/nand/geometry.h"

enum {
    MAP_REGION_UNITS = 1024
};

struct map {
    uint32_t units;
    uint32_t *entries; // the physical unit plus one, so that untouched memory means unmapped

    // A bit for each region that has ever had a unit mapped, so that a trim of terabytes is quick.
    uint64_t *used_regions;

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
        .used_regions = ARENA_NEW(arena, uint64_t, bitmap_words(units / MAP_REGION_UNITS + 1)),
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

// To be called when a unit that held no data gets some.
static inline void map_note_use(struct map *map, logical_unit unit)
{
    bitmap_set(map->used_regions, unit / MAP_REGION_UNITS);
}

// The first mapped unit in [unit, end), or `end`.
static inline logical_unit map_next_mapped(const struct map *map, uint64_t unit, logical_unit end)
{
    while (unit < end &&
           !(bitmap_test(map->used_regions, unit / MAP_REGION_UNITS) && map->entries[unit]))
        unit += bitmap_test(map->used_regions, unit / MAP_REGION_UNITS)
                    ? 1
                    : MAP_REGION_UNITS - unit % MAP_REGION_UNITS;
    return (logical_unit)min_u64(unit, end);
}

#define MAP_FOR_EACH(unit, map, first, end)                                                        \
    for (logical_unit unit = map_next_mapped(map, first, end); (unit) < (end);                     \
         (unit) = map_next_mapped(map, (unit) + 1, end))
