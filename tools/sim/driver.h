// SPDX-License-Identifier: GPL-2.0-or-later
// The simulator's main loop, which plays the host: it takes requests from a source and submits them
// to the FTL in virtual time. It is a closed loop. Each lane keeps up to its depth of requests in
// flight, and sends the next as soon as one completes, unless that request has a later time of its
// own.
#pragma once

#include "ftl/ftl.h"
#include "tools/cli/progress.h"
#include "tools/sim/source.h"

// How long to run. The amounts count the bytes of all requests: reads, writes and trims.
struct run_plan {
    uint64_t warmup_bytes; // the drive's counters are reset after this much
    uint64_t run_bytes;    // after the warm-up; UINT64_MAX for no limit
    bool until_worn_out;   // stop when a block reaches pe-limit

    // If this is not NULL the run is made of rounds, and `run_bytes` is the length of the first. It
    // is called at the end of each round, and returns the length of the next in bytes, or 0 to
    // stop. The drive's counters are reset between rounds. A round that began before the source's
    // last lanes had started does not count, and is run again.
    uint64_t (*end_round)(void *context, const struct ftl *ftl, uint64_t now_ns);
    void *context;
    const char *status; // what `end_round` last had to say, for the line of progress
};

enum run_end {
    RUN_COMPLETE,     // run_bytes were sent
    RUN_SOURCE_ENDED, // the source had no more requests
    RUN_WORN_OUT,     // a block reached pe-limit
    RUN_READ_ONLY,    // the drive refused a write
};

struct run_outcome {
    enum run_end end;
    uint64_t end_ns; // when the last request completed; the clock starts at 0
    uint64_t bytes;  // sent, warm-up included
    bool warmed_up;  // the run got past the warm-up
};

// Runs until the plan is complete or the run cannot go on, and waits for the requests in flight. An
// early end that `enum run_end` can describe is a success; any other returns false with a problem.
bool driver_run(struct ftl *ftl, struct source *source, const struct run_plan *plan,
                struct progress *progress, struct run_outcome *outcome, struct problem *problem);
