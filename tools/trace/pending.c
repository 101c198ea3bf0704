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
    pending->is_cancelled[number % PENDING_MOST] = false;
    pending->earlier[number % PENDING_MOST] = *bucket;
    *bucket = number;
}

// Takes the request that an event ends out of its bucket, and returns its number, or 0. The newest
// match wins, so that a lost completion does not shift all later ones at its offset.
static uint64_t unlink_match(struct pending *pending, const struct trace_request *event)
{
    for (uint64_t *link = bucket_of(pending, event); *link > pending->taken;
         link = &pending->earlier[*link % PENDING_MOST]) {
        uint64_t number = *link;
        const struct trace_request *request = &pending->requests[number % PENDING_MOST];
        if (request->offset_bytes == event->offset_bytes && request->volume == event->volume &&
            request->kind == event->kind && request->arrival_ns <= event->arrival_ns) {
            *link = pending->earlier[number % PENDING_MOST];
            return number;
        }
    }
    return 0;
}

void pending_complete(struct pending *pending, const struct trace_request *completion)
{
    uint64_t number = unlink_match(pending, completion);
    struct trace_request *request = &pending->requests[number % PENDING_MOST];
    if (number)
        request->latency_ns = completion->arrival_ns - request->arrival_ns;
}

void pending_cancel(struct pending *pending, const struct trace_request *requeued)
{
    uint64_t number = unlink_match(pending, requeued);
    if (number)
        pending->is_cancelled[number % PENDING_MOST] = true;
}

void pending_clear(struct pending *pending)
{
    pending->taken = pending->added;
}

bool pending_take(struct pending *pending, bool at_end, struct trace_request *request)
{
    while (pending->taken < pending->added &&
           pending->is_cancelled[(pending->taken + 1) % PENDING_MOST])
        pending->taken++;
    uint64_t waiting = pending->added - pending->taken;
    const struct trace_request *oldest = &pending->requests[(pending->taken + 1) % PENDING_MOST];
    if (waiting == 0 || (oldest->latency_ns == TRACE_NO_TIME && waiting < PENDING_MOST && !at_end))
        return false;
    *request = *oldest;
    pending->taken++;
    return true;
}
