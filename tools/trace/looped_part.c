// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/looped_part.h"

#include <string.h>

#include "common/arithmetic.h"

static struct looped_part whole_trace(const struct trace_summary *summary)
{
    struct looped_part part = {
        .requests = trace_request_count(summary),
        .reads = summary->requests[TRACE_READ],
        .duration_ns = summary->duration_ns,
    };
    memcpy(part.bytes, summary->bytes, sizeof part.bytes);
    return part;
}

static bool read_part(struct looped_part *part, struct trace *trace, double setup_bytes,
                      struct problem *problem)
{
    *part = (struct looped_part){0};
    uint64_t written_bytes = 0, start_ns = 0;
    struct trace_request request;
    enum trace_status status;
    while ((status = trace_next(trace, &request, problem)) == TRACE_REQUEST) {
        if ((double)written_bytes < setup_bytes) {
            part->setup_requests++;
            if (request.kind == TRACE_WRITE)
                written_bytes = add_saturating(written_bytes, request.length_bytes);
            continue;
        }
        if (part->requests++ == 0)
            start_ns = request.arrival_ns;
        part->reads += request.kind == TRACE_READ;
        part->bytes[request.kind] = add_saturating(part->bytes[request.kind], request.length_bytes);
        part->duration_ns = request.arrival_ns - start_ns;
    }
    return status == TRACE_END;
}

bool looped_part_find(struct looped_part *part, struct trace *trace, double setup_share,
                      struct problem *problem)
{
    const struct trace_summary *summary = trace_summary(trace);
    if (setup_share == 0) {
        *part = whole_trace(summary);
        return true;
    }
    if (!trace_rewind(trace, problem) ||
        !read_part(part, trace, setup_share * (double)summary->bytes[TRACE_WRITE], problem))
        return false;
    return part->bytes[TRACE_WRITE] > 0 ||
           problem_set(problem, "--loop-from=%g%% leaves no write of %s to repeat",
                       100 * setup_share, summary->name);
}

uint64_t looped_part_period_ns(const struct looped_part *part)
{
    return part->duration_ns + part->duration_ns / max_u64(1, part->requests - 1);
}
