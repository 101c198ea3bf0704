// SPDX-License-Identifier: GPL-2.0-or-later
// The queue depth over time, after He et al. (Figure 4).
//
// The mean depth in an interval is the time that requests spent in flight in it, over its length.
// How long the trace is only shows at its end. So the intervals start short, and whenever they run
// out, each pair of them is joined.
#include "common/arithmetic.h"
#include "tools/analysis/metric.h"

enum {
    INTERVALS = 256,
    DATA_KINDS = TRACE_FLUSH, // those before it move or drop data
};

struct depths {
    unsigned shift; // an interval is 2 to this power nanoseconds long
    double in_flight_ns[INTERVALS][DATA_KINDS];
    uint64_t end_ns;  // of the request that completes last, so far
    uint64_t busy_ns; // before that, with any request in flight
};

static void join_intervals(struct depths *depths)
{
    for (size_t i = 0; i < INTERVALS; i++)
        for (unsigned kind = 0; kind < DATA_KINDS; kind++)
            depths->in_flight_ns[i][kind] =
                i < INTERVALS / 2
                    ? depths->in_flight_ns[2 * i][kind] + depths->in_flight_ns[2 * i + 1][kind]
                    : 0;
    depths->shift++;
}

static bool add(void *state, const struct survey *survey, const struct trace_request *request)
{
    (void)survey;
    struct depths *depths = state;
    if (request->latency_ns == TRACE_NO_TIME)
        return true;
    uint64_t from = request->arrival_ns, until = from + min_u64(request->latency_ns, TRACE_MOST_NS);
    if (until > depths->end_ns) {
        depths->busy_ns += until - max_u64(from, depths->end_ns);
        depths->end_ns = until;
    }
    while (until > 0 && (until - 1) >> depths->shift >= INTERVALS)
        join_intervals(depths);
    while (request->kind < DATA_KINDS && from < until) {
        uint64_t interval = from >> depths->shift;
        uint64_t next = min_u64(until, (interval + 1) << depths->shift);
        depths->in_flight_ns[interval][request->kind] += (double)(next - from);
        from = next;
    }
    return true;
}

static bool report(void *state, const struct survey *survey, struct json_object *analysis)
{
    static const char *const kind_names[DATA_KINDS] = {"reads", "writes", "trims"};
    (void)survey;
    const struct depths *depths = state;
    json_add_ratio(analysis, "empty_queue_share", (double)(depths->end_ns - depths->busy_ns),
                   (double)depths->end_ns);
    struct json_object *rows = json_add_array(analysis, "queue_depth_over_time");
    for (uint64_t i = 0, from = 0, until; from < depths->end_ns; i++, from = until) {
        until = min_u64(depths->end_ns, (i + 1) << depths->shift);
        struct json_object *row = json_add_object(rows, NULL);
        json_add_count(row, "until_ns", until);
        for (unsigned kind = 0; kind < DATA_KINDS; kind++)
            json_add_real(row, kind_names[kind],
                          depths->in_flight_ns[i][kind] / (double)(until - from));
    }
    return true;
}

const struct metric depth_over_time_metric = {
    .name = "depth-over-time",
    .state_bytes = sizeof(struct depths),
    .add = add,
    .report = report,
};
