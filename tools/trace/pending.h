// SPDX-License-Identifier: GPL-2.0-or-later
// Holds requests until the lines that complete them have been read, and keeps their order. Real
// traces lose completions, so a request waits only while PENDING_MOST more are issued.
#pragma once

#include "tools/trace/trace.h"

enum {
    PENDING_MOST = 4096
};

// It starts zeroed. Requests are numbered from 1.
struct pending {
    struct trace_request requests[PENDING_MOST]; // by number, in a ring
    bool is_cancelled[PENDING_MOST];
    uint64_t earlier[PENDING_MOST]; // the next older one in its bucket
    uint64_t buckets[PENDING_MOST]; // the newest one that is not complete
    uint64_t added;
    uint64_t taken;
};

// There is room whenever pending_take() has just refused.
void pending_add(struct pending *pending, const struct trace_request *request);

// `completion` has the kind, volume and offset of the request, and its own time as the arrival.
void pending_complete(struct pending *pending, const struct trace_request *completion);

// The same for a request that was taken back, which will never be given.
void pending_cancel(struct pending *pending, const struct trace_request *requeued);

// Cancels all that are waiting.
void pending_clear(struct pending *pending);

// Gives the oldest request, if it has waited enough or no more lines will come.
bool pending_take(struct pending *pending, bool at_end, struct trace_request *request);
