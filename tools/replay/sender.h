// SPDX-License-Identifier: GPL-2.0-or-later
// Sends a playback's requests to a target through io_uring, in order, and times them.
#pragma once

#include "ftl/stats/stats.h"
#include "tools/replay/target.h"
#include "tools/trace/playback.h"

enum {
    SENDER_MOST_DEPTH = 4096
};

struct sender_options {
    uint32_t depth;    // the most requests in flight
    bool writes_zeros; // or else random bytes
};

// It starts zeroed.
struct sender_totals {
    uint64_t requests[TRACE_KINDS];
    uint64_t bytes[TRACE_KINDS];
    uint64_t commands, unsupported_commands;             // to handles and zones
    struct latency_histogram latencies[TRACE_WRITE + 1]; // of reads and of writes
    struct latency_histogram delays; // from a request's time in the trace until it was sent
    uint64_t elapsed_ns;
    uint64_t resized_requests; // rounded to whole logical blocks of the target
    uint64_t unsupported_trims;
    bool had_streams; // some request named a stream that the target does not have
};

// Stops at the first request that fails. Nothing is in flight when it returns.
bool sender_run(const struct target *target, struct playback *playback,
                struct sender_options options, struct sender_totals *totals,
                struct problem *problem);
