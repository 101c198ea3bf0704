// SPDX-License-Identifier: GPL-2.0-or-later
// The page map: where each logical unit lies. A logical unit is a unit of the host's address space,
// and a physical unit is the place of one unit in NAND.
//
// Every mapping scheme keeps its entries here. The writer changes them, together with the valid
// bits of the superblocks, so that a physical unit is valid exactly when the map points to it.
#pragma once

#include "common/arena.h"
#include "common/bitmap.h"
#include "hw/nand/geometry.h"

enum {
    MAP_REGION_UNITS = 1024
};

struct map {
    uint32_t units; // logical units, with those that hold DFTL's map pages
    // By logical unit: its physical unit plus one. Zero then means unmapped, so memory that was
    // never touched needs no setting up.
    uint32_t *entries;

    // A bit for each region of MAP_REGION_UNITS that has ever had a unit mapped. MAP_FOR_EACH skips
    // the others, so that a trim of terabytes is quick.
    uint64_t *used_regions;

    // A bit for each unit that was trimmed and has not been programmed since. NAND may still hold
    // old copies of such a unit. These bits outlive a power cut, and keep the rebuild of the map
    // from bringing those copies back.
    uint64_t *deallocated;
    bool any_deallocated; // some bit has been set, so programs must look at these bits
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

// Call it when an unmapped unit becomes mapped.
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

// Loops over the mapped units in [first, end). The body may unmap them.
#define MAP_FOR_EACH(unit, map, first, end)                                                        \
    for (logical_unit unit = map_next_mapped(map, first, end); (unit) < (end);                     \
         (unit) = map_next_mapped(map, (unit) + 1, end))
