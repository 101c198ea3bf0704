// SPDX-License-Identifier: GPL-2.0-or-later
// The closed loop: each lane sends its next request the moment one of its own completes.
#pragma once

#include "ftl/ftl.h"
#include "tools/cli/progress.h"
#include "tools/sim/source.h"

// Amounts are of all requests: reads, writes and trims.
struct run_plan {
    uint64_t warmup_bytes; // after which the drive counts afresh
    uint64_t run_bytes;    // after the warm-up; UINT64_MAX for no limit
    bool until_worn_out;   // stop when a block reaches pe-limit

    // If this is not NULL, `run_bytes` is only the first round of the run. It is called at the end
    // of each, and returns the length of the next, or 0 to stop. The drive counts each afresh.
    // The first round is repeated until it has begun with the source's last lanes running.
    uint64_t (*end_round)(void *context, const struct ftl *ftl, uint64_t now_ns);
    void *context;
    const char *status; // what `end_round` last had to say, for the line of progress
};

enum run_end {
    RUN_COMPLETE, // run_bytes were sent
    RUN_SOURCE_ENDED,
    RUN_WORN_OUT,
    RUN_READ_ONLY, // the drive refused a write
};

struct run_outcome {
    enum run_end end;
    uint64_t end_ns; // when the last request completed; the clock starts at 0
    uint64_t bytes;  // sent, warm-up included
    bool warmed_up;
};

bool driver_run(struct ftl *ftl, struct source *source, const struct run_plan *plan,
                struct progress *progress, struct run_outcome *outcome, struct problem *problem);
