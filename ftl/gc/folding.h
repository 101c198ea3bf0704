// SPDX-License-Identifier: GPL-2.0-or-later
// The rules of the SLC cache: when it may take another superblock, and when one is to be folded.
//
// The cache is a stream whose blocks are written at one bit a cell, which is fast but holds less.
// To fold a superblock is to move its data to ordinary blocks. The superblock is simply collected
// as a victim, and each survivor goes to the stream that the placement chose when the host wrote
// it. So power cuts, faults and wear need no code of their own.
//
// The cache has a static part, which is always kept for it, and a dynamic part, which it takes from
// whatever else is free. The static part is a number of blocks, and not a fixed set of them. While
// the cache does not use them they count towards GC's reserve, so that host writes cannot take
// them.
#pragma once

#include "ftl/blocks/superblock.h"

static inline uint32_t folding_width_blocks(const struct superblocks *set)
{
    return layout_stream_blocks(set->layout, set->layout->slc_stream);
}

// Whether a write waits for folding when the cache is full. If not, it bypasses the cache.
static inline bool folding_keeps_up(const struct superblocks *set)
{
    return set->layout->settings->slc_fold_pace >= 1;
}

// Whether the cache may open another superblock. GC's own reserve must stay whole. A superblock of
// the dynamic part must also leave room for an ordinary one, or GC would have to fold it as soon as
// writes bypassed the cache.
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
           (folding_keeps_up(set) ? !folding_cache_can_grow(set) : set->cache.is_bypassed);
}
