// SPDX-License-Identifier: GPL-2.0-or-later
// The rules of the SLC cache: when it may take another superblock, and when one is to be folded.
//
// The cache is a stream whose blocks are written at one bit a cell. To fold a superblock is to
// collect it as a victim, with each survivor going to the stream that the placement chose when the
// host wrote it. So power cuts, faults and wear need nothing new.
//
// The static part is a number of blocks, and not certain ones. While the cache does not use them
// they count towards GC's reserve, so that no other stream can take them. The dynamic part is
// whatever else is free.
#pragma once

#include "ftl/blocks/superblock.h"

static inline uint32_t folding_width_blocks(const struct superblocks *set)
{
    return layout_stream_blocks(set->layout, set->layout->slc_stream);
}

// Whether the host waits for room in a full cache, and does not pass it by.
static inline bool folding_keeps_up(const struct superblocks *set)
{
    return set->layout->settings->slc_fold_pace >= 1;
}

// GC's own reserve must stay whole. A dynamic superblock also leaves room for one of the host's, or
// GC would have to fold it as soon as the cache was passed by.
static inline bool folding_cache_can_grow(const struct superblocks *set)
{
    uint32_t width = folding_width_blocks(set), unused = superblocks_unused_static_blocks(set);
    if (unused >= width)
        return set->free.count >= set->reserve_blocks - unused + width;
    return superblocks_slc_blocks(set) + width <= set->cache.most_blocks &&
           set->free.count >= set->reserve_blocks + width + layout_widest_blocks(set->layout);
}

// Whether folding the oldest superblock would give GC blocks, and not only return them to the
// static part.
static inline bool folding_frees_blocks(const struct superblocks *set)
{
    return set->cache.full.count > 0 && superblocks_slc_blocks(set) > set->cache.static_blocks;
}

// Whether the cache should be folded in step with the host's writes.
static inline bool folding_is_due(const struct superblocks *set)
{
    return set->cache.full.count > 0 && set->layout->settings->slc_fold_pace > 0 &&
           (folding_keeps_up(set) ? !folding_cache_can_grow(set) : set->cache.is_passed_by);
}
