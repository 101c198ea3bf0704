// SPDX-License-Identifier: GPL-2.0-or-later
// The hybrid map, after the FTL called FAST. It models a drive with too little memory for a page
// map. The logical space is cut into segments, each the size of a superblock. A segment has at most
// one data superblock, in which each unit lies at its own offset. Newer copies of units lie in a
// few log superblocks, and merges turn the logs back into data superblocks.
//
// A write at the start of a segment begins a sequential log, which takes the writes that follow on
// in order. All other writes share the random logs. There are three kinds of merge:
//   - Switch merge: a sequential log has filled, and simply becomes the data superblock.
//   - Partial merge: a sequential log must give way before it is full, so the rest of its segment
//     is copied into it.
//   - Full merge: to reclaim a random log, each segment that has a unit in it is copied whole to a
//     new superblock.
#pragma once

#include "ftl/mapping/mapper.h"

enum {
    SEQUENTIAL_LOGS = 4
};

#define NO_SEGMENT UINT32_MAX

struct hybrid {
    const struct geometry *geometry; // the array's shape
    const struct map *map;           // tells where each unit lies
    struct schedule *schedule;       // the drive's clock and tasks
    struct gc *gc;                   // chooses the log to merge, and erases
    struct superblocks *superblocks; // the logs and the data superblocks
    struct writer *writer;           // writes the host's units and the merged ones
    struct reader *reader;           // reads what a merge copies
    struct drive_counters *counters; // the meter's, to which merges are added

    struct divisor segment_units; // the size of a segment
    uint32_t segment_count;       // the segments that the capacity is cut into
    uint32_t logs_most; // superblocks that may be logs; the rest are for data and for a merge

    uint32_t segments[SEQUENTIAL_LOGS]; // by sequential log: its segment, or NO_SEGMENT
    uint64_t used_at[SEQUENTIAL_LOGS];  // by sequential log: its last write, by the write clock
    uint32_t merging;                   // the segment of a full merge under way, or NO_SEGMENT
};
