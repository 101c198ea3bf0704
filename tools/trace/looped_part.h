// SPDX-License-Identifier: GPL-2.0-or-later
// The part of a trace that loops repeat, as --loop-from chooses it.
//
// A recording of a program begins with its set-up, such as making a file system and filling the
// files. The real program does that once. A loop that did it again and again would measure a mix
// of the set-up and the work, so the later loops leave out the trace's first requests.
#pragma once

#include "tools/trace/trace.h"

struct looped_part {
    uint64_t setup_requests;     // come before the part, and are sent only once
    uint64_t requests;           // in the part, of all kinds
    uint64_t reads;              // among those
    uint64_t bytes[TRACE_KINDS]; // of those, by kind; they stop at UINT64_MAX
    uint64_t duration_ns;        // from its first arrival to its last
};

// Finds the part that follows the first `setup_share` of the bytes written. With a share of 0 that
// is the whole trace, and otherwise it must have a write. Call this at the end of a pass over the
// trace; it may make one more.
bool looped_part_find(struct looped_part *part, struct trace *trace, double setup_share,
                      struct problem *problem);

// The time from the start of one loop to that of the next. One loop follows another after the mean
// time between the part's requests.
uint64_t looped_part_period_ns(const struct looped_part *part);
