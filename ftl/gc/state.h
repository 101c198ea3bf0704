// SPDX-License-Identifier: GPL-2.0-or-later
// The state of garbage collection. gc.c, which decides when to collect, shares it with jobs.c,
// which decides what.
#pragma once

#include "ftl/gc/relocator.h"
#include "ftl/insight/timeline.h"

enum {
    GC_PACE_SHIFT = 10 // pacing counts in 1,024ths of a host unit
};

struct gc {
    const struct settings *settings; // the drive's
    const struct layout *layout;     // the streams
    const struct nand *nand;         // the array, for its geometry, wear and lost blocks
    struct superblocks *superblocks; // victims come from these, as do free blocks
    struct writer *writer;           // says how much room the streams have left
    struct policy *placement;        // the policy that chooses streams
    struct drive_counters *counters; // the meter's, to which GC's work is added
    uint64_t *valid_ratios;          // the meter's histogram of victims, of VALID_RATIO_BUCKETS
    struct timeline *timeline;       // is told of each victim; NULL without timeline=FILE

    struct policy *policy;          // chooses the victims
    uint64_t full_victims_in_a_row; // how often in a row the policy has chosen a full superblock
    struct victim_index index;      // finds the best victim without a search of all
    struct relocator relocator;     // carries out the job under way
    struct random random;           // for the victim policy and for Ban's wear levelling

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

static inline bool gc_is_read_only(const struct gc *gc)
{
    return gc->writer->out_of_room || gc->nand->lost_blocks > gc->losable_blocks;
}
