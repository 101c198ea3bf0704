// SPDX-License-Identifier: GPL-2.0-or-later
// ftl_prefetch, which only speeds up the emulator.
//
// An overwrite follows a chain of tables, from the map entry to the old block to its superblock. On
// a large drive each link misses the processor's cache, and the address of each is known only once
// the link before it has arrived. So the links are fetched in a pipeline: each call fetches the map
// entry of its own hint, the block of an earlier hint, and the superblock of a still earlier one.
#include "ftl/drive.h"

// How many calls after a hint its block and its superblock are fetched.
enum {
    BLOCK_LAG = FTL_PREFETCH_DISTANCE * 3 / 8,
    SUPERBLOCK_LAG = FTL_PREFETCH_DISTANCE * 3 / 4
};

void ftl_prefetch(struct ftl *ftl, uint64_t offset_bytes)
{
    const struct superblocks *set = &ftl->superblocks;
    if (offset_bytes >= ftl->zones.zoning.conventional_bytes)
        return;
    logical_unit unit = (logical_unit)(offset_bytes / ftl->nand.geometry.unit_bytes);
    __builtin_prefetch(&ftl->map.entries[unit], 1);
    if (ftl->placement->drive.records)
        __builtin_prefetch(ssdlab_record(&ftl->placement->drive, unit), 1);
    unsigned now = ftl->hint_count++;
    ftl->hints[now % FTL_PREFETCH_DISTANCE].unit = unit;

    struct hint *earlier = &ftl->hints[(now - BLOCK_LAG) % FTL_PREFETCH_DISTANCE];
    physical_unit place = map_get(&ftl->map, earlier->unit);
    if (place != NO_UNIT) {
        earlier->block = geometry_block_of(&ftl->nand.geometry, place);
        __builtin_prefetch(&set->owners[earlier->block]);
        __builtin_prefetch(&set->valid[place / 64], 1);
        if (ftl->schedule.enabled) {
            __builtin_prefetch(&ftl->schedule.blocks[earlier->block]);
            __builtin_prefetch(&ftl->nand.blocks[earlier->block]);
        }
        if (ftl->nand.handles)
            __builtin_prefetch(&ftl->nand.handles[place]);
    }
    __builtin_prefetch(
        &set->table[set->owners[ftl->hints[(now - SUPERBLOCK_LAG) % FTL_PREFETCH_DISTANCE].block]],
        1);
}
