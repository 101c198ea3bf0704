// SPDX-License-Identifier: GPL-2.0-or-later
// Checks that the zones agree with the map and the superblocks, for ftl_verify.
#include <stdlib.h>

#include "ftl/zones/zones.h"

static bool state_is_sound(const struct zones *zones, const struct zone *zone)
{
    if (zones->are_read_only)
        return zone->state >= ZONE_READ_ONLY &&
               (zone->state == ZONE_READ_ONLY || !zone->written_bytes);
    if (zone->state >= ZONE_READ_ONLY || zone_is_active(zone->state) != (zone->stream != 0))
        return false;
    if (zone->state == ZONE_EMPTY)
        return zone->written_bytes == 0 && zone->superblock == NO_SUPERBLOCK;
    return zone->state == ZONE_FULL || zone->written_bytes < zones->zoning.capacity_bytes;
}

// A write may end inside a unit, and the next must then find that unit in the zone's open page.
// The comparison relies on unsigned wrap-around for a place before that page.
static bool tail_is_sound(const struct zones *zones, const struct zone *zone, logical_unit end)
{
    const struct writer *writer = zones->writer;
    if (!zone_is_active(zone->state) ||
        zone->written_bytes % writer->nand->geometry.unit_bytes == 0)
        return true;
    return map_get(writer->map, end - 1) - writer->streams[zone->stream].first_unit <
           writer->streams[zone->stream].filled;
}

// Checks that each unit below the write pointer lies in the zone's own chain, and that the zone and
// the chain hold no other. `marks` has, for each superblock seen so far, its zone plus one.
static bool units_are_sound(const struct zones *zones, uint32_t index, uint32_t *marks)
{
    const struct zone *zone = &zones->table[index];
    const struct superblocks *set = zones->superblocks;
    const struct map *map = zones->writer->map;
    uint64_t unit_bytes = set->nand->geometry.unit_bytes, held = 0;
    logical_unit first = (logical_unit)(zoning_start(&zones->zoning, index) / unit_bytes);
    logical_unit end = first + (logical_unit)divide_up(zone->written_bytes, unit_bytes);
    logical_unit next = first + (logical_unit)(zones->zoning.zone_bytes / unit_bytes);
    for (uint32_t id = zones_latest_superblock(zones, zone); id != NO_SUPERBLOCK;
         id = set->earlier[id]) {
        marks[id] = index + 1;
        held += set->table[id].valid_units;
    }
    for (logical_unit unit = first; unit < end; unit++)
        if (map_get(map, unit) == NO_UNIT ||
            marks[superblock_holding(set, map_get(map, unit))] != index + 1)
            return false;
    return held == end - first && map_next_mapped(map, end, next) == next &&
           tail_is_sound(zones, zone, end);
}

// A superblock is in a zone's chain exactly if a zone's stream wrote it, and GC must never see such
// a superblock as closed.
static bool superblock_is_sound(const struct zones *zones, const struct superblock *superblock,
                                bool is_in_zone)
{
    if (superblock->state == SUPERBLOCK_UNUSED)
        return true;
    bool has_zone_stream = zones->layout->streams[superblock->stream].use == STREAM_ZONE;
    return has_zone_stream == is_in_zone && !(is_in_zone && superblock->state == SUPERBLOCK_CLOSED);
}

bool zones_verify(const struct zones *zones, struct problem *problem)
{
    const struct superblocks *set = zones->superblocks;
    if (zones->zoning.count == 0)
        return true;
    uint32_t *marks = calloc(set->nand->geometry.blocks, sizeof *marks);
    if (!marks)
        return problem_set(problem, "out of memory");
    bool ok = true;
    for (uint32_t i = 0; ok && i < zones->zoning.count; i++)
        ok = (state_is_sound(zones, &zones->table[i]) && units_are_sound(zones, i, marks)) ||
             problem_set(problem, "zone %u disagrees with its write pointer or its blocks", i);
    for (uint32_t id = 0; ok && id < set->nand->geometry.blocks; id++)
        ok = superblock_is_sound(zones, &set->table[id], marks[id] != 0) ||
             problem_set(problem, "superblock %u and the zones disagree on whose it is", id);
    free(marks);
    return ok;
}
