// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/pending.h"

#include "tools/trace/key_table.h"

static uint64_t *bucket_of(struct pending *pending, const struct trace_request *request)
{
    return &pending->buckets[key_hash(request->offset_bytes + request->volume) % PENDING_MOST];
}

void pending_add(struct pending *pending, const struct trace_request *request)
{
    uint64_t number = ++pending->added;
    uint64_t *bucket = bucket_of(pending, request);
    pending->requests[number % PENDING_MOST] = *request;
    pending->earlier[number % PENDING_MOST] = *bucket;
    *bucket = number;
}

// The newest match wins, so that a lost completion does not shift all later ones at its offset.
void pending_complete(struct pending *pending, const struct trace_request *completion)
{
    for (uint64_t *link = bucket_of(pending, completion); *link > pending->taken;
         link = &pending->earlier[*link % PENDING_MOST]) {
        struct trace_request *request = &pending->requests[*link % PENDING_MOST];
        if (request->offset_bytes == completion->offset_bytes &&
            request->volume == completion->volume && request->kind == completion->kind &&
            request->arrival_ns <= completion->arrival_ns) {
            request->latency_ns = completion->arrival_ns - request->arrival_ns;
            *link = pending->earlier[*link % PENDING_MOST];
            return;
        }
    }
}

bool pending_take(struct pending *pending, bool at_end, struct trace_request *request)
{
    uint64_t waiting = pending->added - pending->taken;
    const struct trace_request *oldest = &pending->requests[(pending->taken + 1) % PENDING_MOST];
    if (waiting == 0 || (oldest->latency_ns == TRACE_NO_TIME && waiting < PENDING_MOST && !at_end))
        return false;
    *request = *oldest;
    pending->taken++;
    return true;
}
