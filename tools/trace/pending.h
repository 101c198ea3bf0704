// SPDX-License-Identifier: GPL-2.0-or-later
// Finds each request's latency in a trace where its completion comes on a later line. Requests wait
// here until they are complete, and leave in the order in which they came. Real traces lose
// completions, so a request leaves without a latency once PENDING_MOST are waiting.
#pragma once

#include "tools/trace/request.h"

enum {
    PENDING_MOST = 4096
};

// It starts zeroed. Requests are numbered from 1, and request n is at index n % PENDING_MOST of the
// first three arrays. A hash table with chains finds an incomplete request by its offset.
struct pending {
    struct trace_request requests[PENDING_MOST]; // a ring
    bool is_cancelled[PENDING_MOST];
    uint64_t earlier[PENDING_MOST]; // number of the next older request in the same chain
    uint64_t buckets[PENDING_MOST]; // number of the newest request in each chain
    uint64_t added;                 // number of the newest request
    uint64_t taken;                 // requests up to this number have left, and end any chain
};

// Call this only after pending_take() has returned false, which ensures that there is room.
void pending_add(struct pending *pending, const struct trace_request *request);

// `completion` has the kind, volume and offset of the request, and its own time as the arrival.
void pending_complete(struct pending *pending, const struct trace_request *completion);

// Drops a request that the kernel took back to issue again later. It is matched as a completion is.
void pending_cancel(struct pending *pending, const struct trace_request *requeued);

// Cancels all that are waiting.
void pending_clear(struct pending *pending);

// Gives the oldest request, if it has waited enough or no more lines will come.
bool pending_take(struct pending *pending, bool at_end, struct trace_request *request);
