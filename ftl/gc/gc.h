// SPDX-License-Identifier: GPL-2.0-or-later
// Garbage collection (GC): when to collect.
//
// NAND cannot overwrite, so each write leaves a dead copy behind. To get that space back, GC picks
// a closed superblock (the victim), copies its valid units (the survivors) elsewhere, and erases
// it. This part decides when. jobs.h chooses the victims, and the relocator does the moving, one
// job at a time. The jobs of wear levelling and of folding the SLC cache start here too.
//
// A job starts in one of four ways:
//   - Forced: a write needs a superblock and only the reserve is left (gc_make_room).
//   - Paced: ahead of need, a stripe for every so many host units (gc_keep_pace).
//   - At a threshold of free blocks, or when the victim policy asks (gc_meet_thresholds).
//   - In the background, while the drive is idle (gc_work_while_idle).
#pragma once

#include "ftl/gc/state.h"

// `valid_ratios` is the histogram that each victim is counted in.
void gc_init(struct gc *gc, struct arena *arena, struct writer *writer, struct policies *policies,
             uint64_t *valid_ratios);

// gc_take_step, gc_keep_pace, gc_make_room, gc_offer_to_cache and gc_recover return false only if
// the power has failed or the drive has turned read-only.

// The slow path of gc_keep_pace.
bool gc_take_step(struct gc *gc);

// Does the paced work that has come due. Call it before each unit that the host writes.
static inline bool gc_keep_pace(struct gc *gc)
{
    return gc->superblocks->write_clock << GC_PACE_SHIFT < gc->next_step || gc_take_step(gc);
}

// Sees that the stream can take a unit, and opens a superblock for it if need be. It first collects
// whole victims for as long as that would leave GC less than its reserve.
bool gc_make_room(struct gc *gc, unsigned stream);

// For a drive with an SLC cache. If the cache can take this host unit, it changes `*stream` to the
// cache's stream, which then has room. Otherwise `*stream` stays, and the write bypasses the cache.
bool gc_offer_to_cache(struct gc *gc, logical_unit unit, unsigned *stream);

// The slow path of gc_meet_thresholds.
void gc_collect_to_thresholds(struct gc *gc, bool for_write);

// Collects what gc-start, gc-force and the victim policy ask for. Call it before each read, write
// and trim. The power may fail meanwhile, or the drive turn read-only.
static inline void gc_meet_thresholds(struct gc *gc, bool for_write)
{
    if (gc->checks_each_request)
        gc_collect_to_thresholds(gc, for_write);
}

// After a power cut: finishes the job that was under way, and collects until the reserve is whole.
bool gc_recover(struct gc *gc);

static inline bool gc_uses_idle_time(const struct gc *gc)
{
    return gc->idle_free_blocks > 0 || gc->policy_starts_gc || gc->layout->slc_stream;
}

// Does a little folding or background GC: one stripe, or one victim with gc-pacing=off. False if
// there is nothing more worth doing.
bool gc_work_while_idle(struct gc *gc);
