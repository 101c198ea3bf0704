// SPDX-License-Identifier: GPL-2.0-or-later
// The state of MiDAS. midas.c lists its parts, and docs/results/baselines.md explains the design.
#pragma once

#include "ftl/placement/midas/chain.h"

#include <ssdlab/policy.h>

enum {
    HOT = 0,   // the group, and the stream, of writes that the hot filter passes
    FIRST = 1, // the group and stream of all other host writes
    // Groups that the model has not sized are loose: survivors still move on through this many
    // streams, but the streams share their space. That is the earlier scheme MiDA.
    LOOSE_STREAMS = 4,
    MIDAS_STREAMS_MOST = CHAIN_GROUPS_MOST + LOOSE_STREAMS - 1,
    SHARE_ONE = 1 << 20, // shares are fixed-point numbers, in which this stands for 1
};

// Indices into `counters`, in the order of the list at the end of midas.c.
enum {
    CHAINS_APPLIED,
    CHAINS_CUT
};

// What has been seen of the victims of one group.
struct victim_tally {
    uint64_t victims, units, valid_units; // their number, and two sums over them
};

// One of the groups that have a fixed size. Its stream may hold older superblocks too, which count
// as the last group's.
struct sized_group {
    uint64_t size;            // in closed superblocks
    uint64_t since;           // by the write clock: those that closed earlier are not its own
    uint64_t predicted_valid; // the valid ratio expected of its victims, in parts of SHARE_ONE
    struct victim_tally seen; // since its prediction was last checked
};

// Every field but the pointer is made of uint64_t, and is saved in this order. Times are by
// `clock`.
struct midas {
    struct interval_stamp *stamps; // one for every midas_stride units

    uint64_t clock; // host units since the power came on

    // The hot filter.
    uint64_t hot_age;    // a life shorter than this is hot; 0 until it has been measured
    uint64_t window_end; // when `hot_age` is next updated
    // The ages at collection of the hot group's victims since the last update.
    uint64_t age_sum, age_count;

    // The chain in force.
    uint64_t sized_groups;  // the groups before the last; 0 while there is no chain
    uint64_t has_loose_end; // the last group is LOOSE_STREAMS streams, and not one
    struct sized_group groups[CHAIN_GROUPS_MOST]; // the hot group first
    uint64_t checked_at;                          // when the predictions were last checked
    uint64_t victims_in_a_row;                    // since the last host write
    uint64_t failed_epochs; // consecutive epochs in which `has_failed` was set
    uint64_t has_failed;    // in this epoch, the chain was cut in its first half

    // The epoch under way: the period over which the next chain's inputs are measured.
    uint64_t epoch_start;
    uint64_t doublings;              // times that the length of an epoch has been doubled
    uint64_t hot_writes;             // host units that went to the hot group
    uint64_t hot_size_sum;           // the units that the hot group held, summed over its victims
    struct victim_tally hot_victims; // the hot group's victims in this epoch
    uint64_t copies;                 // units that GC moved in the epoch's last quarter
    struct intervals intervals;      // how long the sampled writes have lived
};

// The lives of one unit in this many are measured: 100, or fewer on a small drive, to have enough
// samples.
static inline uint32_t midas_stride(const struct ssdlab_drive *drive)
{
    return (uint32_t)max_u64(1, min_u64(100, drive->shape.user_units / 4096));
}

static inline uint32_t midas_stamp_count(const struct ssdlab_drive *drive)
{
    return (uint32_t)divide_up(drive->shape.user_units, midas_stride(drive));
}

// `sized_groups`, kept within bounds in case it came from a damaged state file.
static inline unsigned midas_sized_groups(const struct midas *state)
{
    return (unsigned)min_u64(state->sized_groups, CHAIN_GROUPS_MOST - 1);
}

// The group that a closed superblock belongs to. The last group's number is midas_sized_groups.
static inline unsigned midas_group_of(const struct midas *state,
                                      const struct ssdlab_superblock *superblock)
{
    unsigned sized = midas_sized_groups(state), stream = superblock->stream;
    return stream < sized && superblock->closed_at >= state->groups[stream].since ? stream : sized;
}
