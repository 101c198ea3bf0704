// SPDX-License-Identifier: GPL-2.0-or-later
// Garbage collection (GC): when to collect, and which victims.
//
// NAND cannot overwrite, so each write leaves a dead copy behind. To get that space back, GC picks
// a closed superblock (the victim), copies its valid units (the survivors) elsewhere, and erases
// it. This part only decides. The relocator does the moving, one job at a time, and also does the
// jobs of wear levelling and of folding the SLC cache, which start here too.
//
// A job starts in one of four ways:
//   - Forced: a write needs a superblock and only the reserve is left (gc_make_room).
//   - Paced: ahead of need, a stripe for every so many host units (gc_keep_pace).
//   - At a threshold of free blocks, or when the victim policy asks (gc_meet_thresholds).
//   - In the background, while the drive is idle (gc_work_while_idle).
#pragma once

#include "ftl/gc/relocator.h"
#include "ftl/insight/timeline.h"

enum {
    GC_PACE_SHIFT = 10 // pacing counts in 1,024ths of a host unit
};

struct gc {
    const struct settings *settings;
    const struct layout *layout;
    const struct nand *nand;
    struct superblocks *superblocks;
    struct writer *writer;
    struct policy *placement; // the policy that chooses streams
    struct drive_counters *counters;
    uint64_t *valid_ratios;    // the meter's histogram of victims, of VALID_RATIO_BUCKETS
    struct timeline *timeline; // is told of each victim; NULL without timeline=FILE

    struct policy *policy;          // chooses the victims
    uint64_t full_victims_in_a_row; // how often in a row the policy has chosen a full superblock
    struct victim_index index;
    struct relocator relocator;
    struct random random; // for the victim policy and for Ban's wear levelling

    // Pacing. Both are by the write clock, shifted left by GC_PACE_SHIFT.
    uint64_t next_step;       // when paced GC next acts; NEVER with gc-pacing=off
    uint64_t stripe_interval; // between two stripes of the job under way

    // Wear levelling gets one chance to start a job for each victim of GC, once that victim's job
    // has ended.
    uint32_t wear_checks;    // chances that it has not yet used
    uint32_t freed_wear;     // the highest erase count among the blocks that the job frees
    uint64_t victims_to_ban; // victims until Ban's wear levelling takes a random one

    // With fewer free blocks than these, gc-start and gc-force act. Each is 0 if it is turned off.
    uint32_t start_below_blocks, force_below_blocks;
    bool policy_starts_gc;    // the victim policy has `wants_gc`, and decides when GC runs early
    bool checks_each_request; // any of these three is on, so GC must look before each request

    bool frees_unevenly;     // a victim may have no block on some dies
    uint32_t die_reserve;    // free blocks to keep on each die, so that GC can write at full width
    uint32_t next_plane;     // where the search for a plane that lacks blocks starts
    uint32_t widest_blocks;  // in a superblock of the widest stream
    uint32_t losable_blocks; // the drive turns read-only when it has lost more
    uint32_t idle_free_blocks; // background GC runs until this many blocks are free
    uint64_t safe_room_units;  // with less room than this, only the emptiest victim is sure to fit
    uint64_t slack_units;      // room that padding can take between two checks of the room
};

// `valid_ratios` is the histogram that each victim is counted in.
void gc_init(struct gc *gc, struct arena *arena, struct writer *writer, struct policies *policies,
             uint64_t *valid_ratios);

static inline bool gc_is_read_only(const struct gc *gc)
{
    return gc->writer->out_of_room || gc->nand->lost_blocks > gc->losable_blocks;
}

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

// For the hybrid map, which frees superblocks by its own merges: returns the victim policy's choice
// among the superblocks that pass the filter, and counts it as a victim. At least one must pass.
uint32_t gc_choose_for_merge(struct gc *gc, struct victim_filter filter);
