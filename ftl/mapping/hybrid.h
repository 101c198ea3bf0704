// SPDX-License-Identifier: GPL-2.0-or-later
// The hybrid map, after FAST. The logical space is cut into segments of one superblock. A segment
// has at most one data superblock, with each unit at its own offset; newer units lie in logs.
//
// A write at the start of a segment begins a sequential log, which takes the writes that follow on.
// If it fills, it becomes the data superblock: a switch merge. If it has to give way first, the
// rest of the segment is copied into it: a partial merge. All other writes share the random logs.
// To reclaim one, each segment with a unit in it is copied to a new superblock: a full merge.
#pragma once

#include "ftl/gc/gc.h"
#include "ftl/io/reader.h"

enum {
    SEQUENTIAL_LOGS = 4
};

#define NO_SEGMENT UINT32_MAX

struct hybrid {
    struct gc *gc; // NULL with another mapping
    struct reader *reader;
    struct divisor segment_units;
    uint32_t segment_count;
    uint32_t logs_most; // the rest of the superblocks are for data, and for a merge

    uint32_t segments[SEQUENTIAL_LOGS]; // what each sequential log holds, or NO_SEGMENT
    uint64_t used_at[SEQUENTIAL_LOGS];  // by the write clock
    uint32_t merging;                   // the segment of a full merge under way, or NO_SEGMENT
};

// Refuses the settings that fixed offsets rule out.
bool hybrid_check(const struct settings *settings, struct problem *problem);

// In place of a placement's streams.
void hybrid_lay_out(struct layout *layout);

void hybrid_init(struct hybrid *hybrid, struct gc *gc, struct reader *reader);

// Each of these is false only if the drive cannot write.

// Chooses the log for a host unit, and merges until it has room.
bool hybrid_prepare(struct hybrid *hybrid, logical_unit unit, unsigned *stream, uint64_t now_ns);

// Ends the merges that are due, or that a power cut interrupted, and erases what is dead.
bool hybrid_tidy(struct hybrid *hybrid, uint64_t now_ns);
