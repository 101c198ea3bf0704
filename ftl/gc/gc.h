// SPDX-License-Identifier: GPL-2.0-or-later
// Garbage collection, wear levelling and folding: when to give the relocator a job, and which
// victims.
#pragma once

#include "ftl/gc/relocator.h"
#include "ftl/insight/timeline.h"

enum {
    GC_PACE_SHIFT = 10 // a pace is kept in 1,024ths of a host unit
};

struct gc {
    const struct settings *settings;
    const struct nand *nand;
    struct superblocks *superblocks;
    struct writer *writer;
    struct policy *placement;
    struct drive_counters *counters;
    uint64_t *valid_ratios;    // counters: VALID_RATIO_BUCKETS of them
    struct timeline *timeline; // hears of each victim; NULL unless there is one

    struct policy *policy;      // chooses the victims
    uint64_t fruitless_choices; // of full superblocks, in a row
    struct victim_index index;
    struct relocator relocator;
    struct random random;

    // Pacing, by the write clock and in the fractions of GC_PACE_SHIFT.
    uint64_t next_step; // NEVER with gc-pacing=off
    uint64_t stripe_interval;

    // Wear levelling has its say once for each victim, when that victim's job has ended.
    uint32_t wear_checks;
    uint32_t freed_wear;     // the highest erase count among that job's blocks
    uint64_t victims_to_ban; // until Ban's levelling takes a random one

    // With fewer free blocks than these, gc-start and gc-force act. Each is 0 if it is turned off.
    uint32_t start_below_blocks, force_below_blocks;
    bool policy_sets_time;  // it has `wants_gc`, and decides when GC runs ahead of need
    bool looks_at_requests; // any of these three is on

    bool frees_unevenly;     // a victim may have no block on some dies
    uint32_t die_reserve;    // free blocks to keep on each die, so that GC can write at full width
    uint32_t next_plane;     // where the search for a plane that lacks blocks starts
    uint32_t widest_blocks;  // of any stream
    uint32_t losable_blocks; // the drive turns read-only when it has lost more
    uint32_t idle_free_blocks; // what background GC aims for
    uint64_t safe_room_units;  // with less room than this, only the emptiest victim is sure to fit
    uint64_t slack_units;      // room that padding can take between two looks at it
};

void gc_init(struct gc *gc, struct arena *arena, struct writer *writer, struct policies *policies,
             uint64_t *valid_ratios);

static inline bool gc_is_read_only(const struct gc *gc)
{
    return gc->writer->out_of_room || gc->nand->lost_blocks > gc->losable_blocks;
}

// Each of these that returns a value is false only if the power failed or the drive turned
// read-only.

bool gc_take_step(struct gc *gc);

// To be called before each unit of the host's: does the paced work that has come due.
static inline bool gc_keep_pace(struct gc *gc)
{
    return gc->superblocks->write_clock << GC_PACE_SHIFT < gc->next_step || gc_take_step(gc);
}

// Collects whole victims until the stream has room for a unit, and GC can spare that room.
bool gc_make_room(struct gc *gc, unsigned stream);

// On a drive with an SLC cache: changes the stream of a unit of the host's to the cache's, with
// room for the unit, unless the cache is being passed by.
bool gc_offer_to_cache(struct gc *gc, logical_unit unit, unsigned *stream);

void gc_collect_to_thresholds(struct gc *gc, bool for_write);

// To be called before each read, write and trim: does what gc-start, gc-force and the policy ask
// for. The power may fail meanwhile, or the drive turn read-only.
static inline void gc_meet_thresholds(struct gc *gc, bool for_write)
{
    if (gc->looks_at_requests)
        gc_collect_to_thresholds(gc, for_write);
}

// After a power cut: finishes the job that was under way, and collects until the reserve is whole.
bool gc_recover(struct gc *gc);

static inline bool gc_uses_idle_time(const struct gc *gc)
{
    return gc->idle_free_blocks > 0 || gc->policy_sets_time || gc->superblocks->layout->slc_stream;
}

// Does a little folding or background GC: one stripe, or one victim with gc-pacing=off. False if
// there is nothing more worth doing.
bool gc_work_while_idle(struct gc *gc);

// For a map that runs its own merges: the policy's choice among those that pass the filter, entered
// in the statistics. There must be one.
uint32_t gc_choose_for_merge(struct gc *gc, struct victim_filter filter);
