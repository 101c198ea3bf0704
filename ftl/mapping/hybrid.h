// SPDX-License-Identifier: GPL-2.0-or-later
// The hybrid map, after FAST. The logical space is cut into segments of one superblock. A segment
// has at most one data superblock, with each unit at its own offset; newer units lie in logs.
//
// A write at the start of a segment begins a sequential log, which takes the writes that follow on.
// If it fills, it becomes the data superblock: a switch merge. If it has to give way first, the
// rest of the segment is copied into it: a partial merge. All other writes share the random logs.
// To reclaim one, each segment with a unit in it is copied to a new superblock: a full merge.
#pragma once

#include "ftl/mapping/mapper.h"

enum {
    SEQUENTIAL_LOGS = 4
};

#define NO_SEGMENT UINT32_MAX

struct hybrid {
    struct gc *gc;
    struct superblocks *superblocks;
    struct writer *writer;
    struct reader *reader;
    struct drive_counters *counters;
    struct divisor segment_units;
    uint32_t segment_count;
    uint32_t logs_most; // the rest of the superblocks are for data, and for a merge

    uint32_t segments[SEQUENTIAL_LOGS]; // what each sequential log holds, or NO_SEGMENT
    uint64_t used_at[SEQUENTIAL_LOGS];  // by the write clock
    uint32_t merging;                   // the segment of a full merge under way, or NO_SEGMENT
};
