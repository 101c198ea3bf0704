// SPDX-License-Identifier: GPL-2.0-or-later
// The state of MiDAS. docs/baselines.md explains the design.
#pragma once

#include "ftl/placement/midas/chain.h"

#include <ssdlab/policy.h>

enum {
    HOT = 0,   // the group, and the stream, of writes that the hot filter passes
    FIRST = 1, // that of the other writes
    // While no chain is trusted, survivors still move on through so many streams, which share their
    // space. That is the earlier scheme MiDA.
    LOOSE_STREAMS = 4,
    MIDAS_STREAMS_MOST = CHAIN_GROUPS_MOST + LOOSE_STREAMS - 1,
    SHARE_ONE = 1 << 20, // shares are kept in parts of this
};

// The places of its counters in its list.
enum {
    CHAINS_APPLIED,
    CHAINS_CUT
};

// What has been seen of the victims of one group.
struct victim_tally {
    uint64_t victims, units, valid_units;
};

// One of the groups that have a fixed size. Its stream may hold older superblocks too, which count
// as the last group's.
struct sized_group {
    uint64_t size;            // in closed superblocks
    uint64_t since;           // by the write clock: those that closed earlier are not its own
    uint64_t predicted_valid; // a share
    struct victim_tally seen; // since its prediction was last checked
};

// Every field but the pointer is a uint64_t, and is saved in this order.
struct midas {
    struct interval_stamp *stamps; // one for each `stride` units

    uint64_t clock; // host units since the power came on

    // The hot filter.
    uint64_t hot_age;            // a life shorter than this is hot; 0 until it has been measured
    uint64_t window_end;         // when that is next brought up to date
    uint64_t age_sum, age_count; // of the hot group's victims in this window

    // The chain in force.
    uint64_t sized_groups;  // the groups before the last; 0 while there is no chain
    uint64_t has_loose_end; // the last group is LOOSE_STREAMS streams, and not one
    struct sized_group groups[CHAIN_GROUPS_MOST];
    uint64_t checked_at;       // when the predictions were last checked
    uint64_t victims_in_a_row; // since the last write of the host's
    uint64_t failed_epochs;    // in a row, in which the first half of a chain was given up
    uint64_t has_failed;       // in this epoch

    // The epoch under way.
    uint64_t epoch_start;
    uint64_t doublings; // of its length
    uint64_t hot_writes, hot_size_sum;
    struct victim_tally hot_victims;
    uint64_t copies; // by GC, in the epoch's last quarter
    struct intervals intervals;
};

// One unit in so many is sampled. A small drive samples more densely, to have enough of them.
static inline uint32_t midas_stride(const struct ssdlab_drive *drive)
{
    return (uint32_t)max_u64(1, min_u64(100, drive->shape.user_units / 4096));
}

static inline uint32_t midas_stamp_count(const struct ssdlab_drive *drive)
{
    return (uint32_t)divide_up(drive->shape.user_units, midas_stride(drive));
}

static inline unsigned midas_sized_groups(const struct midas *state)
{
    return (unsigned)min_u64(state->sized_groups, CHAIN_GROUPS_MOST - 1);
}

// The group of fixed size that a closed superblock belongs to, or else midas_sized_groups.
static inline unsigned midas_group_of(const struct midas *state,
                                      const struct ssdlab_superblock *superblock)
{
    unsigned sized = midas_sized_groups(state), stream = superblock->stream;
    return stream < sized && superblock->closed_at >= state->groups[stream].since ? stream : sized;
}
