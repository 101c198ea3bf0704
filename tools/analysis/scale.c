// SPDX-License-Identifier: GPL-2.0-or-later
// Request sizes and queue depths, after He et al. (section 5.1).
#include "common/arithmetic.h"
#include "common/heap.h"
#include "tools/analysis/metric.h"
#include "tools/analysis/tally.h"

enum {
    DATA_KINDS = TRACE_FLUSH, // reads, writes and trims, which come before it in the enum
    MOST_DEPTH = 1 << 16,     // a queue of NVMe's has no more places
};

static const char *const kind_names[DATA_KINDS] = {"reads", "writes", "trims"};

struct scale {
    struct tally sizes[DATA_KINDS];
    struct tally depths[DATA_KINDS];
    struct tally products; // size x depth, of the reads and writes that have a depth
    struct heap in_flight; // completion times
    uint64_t completions[MOST_DEPTH];
};

static bool start(void *state, const struct survey *survey)
{
    (void)survey;
    struct scale *scale = state;
    scale->in_flight.keys = scale->completions;
    return true;
}

// The requests in flight at its arrival, itself included.
static uint64_t enter_queue(struct heap *queue, const struct trace_request *request)
{
    while (queue->count > 0 &&
           (queue->keys[0] <= request->arrival_ns || queue->count == MOST_DEPTH))
        heap_pop(queue);
    heap_push(queue, request->arrival_ns + request->latency_ns);
    return queue->count;
}

static bool add(void *state, const struct survey *survey, const struct trace_request *request)
{
    (void)survey;
    struct scale *scale = state;
    uint64_t depth =
        request->latency_ns == TRACE_NO_TIME ? 0 : enter_queue(&scale->in_flight, request);
    if (request->kind == TRACE_FLUSH)
        return true;
    if (!tally_add(&scale->sizes[request->kind], request->length_bytes, 1))
        return false;
    return depth == 0 || (tally_add(&scale->depths[request->kind], depth, 1) &&
                          (request->kind == TRACE_TRIM ||
                           tally_add(&scale->products, depth * request->length_bytes, 1)));
}

static void add_spread(struct json_object *parent, const char *key, const struct tally *tally)
{
    if (tally->weight == 0) {
        json_add_null(parent, key);
        return;
    }
    struct json_object *spread = json_add_object(parent, key);
    json_add_real(spread, "mean", tally_mean(tally));
    json_add_count(spread, "p25", tally_quantile(tally, 0.25));
    json_add_count(spread, "p50", tally_quantile(tally, 0.5));
    json_add_count(spread, "p75", tally_quantile(tally, 0.75));
    json_add_count(spread, "max", tally_quantile(tally, 1));
}

static void add_histogram(struct json_object *rows, const struct tally *tallies, uint64_t first)
{
    uint64_t most = 0;
    for (unsigned kind = 0; kind < DATA_KINDS; kind++)
        if (tallies[kind].weight)
            most = max_u64(most, tally_quantile(&tallies[kind], 1));
    for (uint64_t up_to = first; most > 0 && (up_to == first || up_to / 2 < most); up_to *= 2) {
        struct json_object *row = json_add_object(rows, NULL);
        json_add_count(row, "up_to", up_to);
        for (unsigned kind = 0; kind < DATA_KINDS; kind++)
            json_add_count(row, kind_names[kind],
                           tally_between(&tallies[kind], up_to / 2 + 1, up_to));
    }
}

static bool report(void *state, const struct survey *survey, struct json_object *analysis)
{
    (void)survey;
    struct scale *scale = state;
    struct json_object *spreads = json_add_object(analysis, "request_scale");
    for (unsigned kind = 0; kind < DATA_KINDS; kind++) {
        key_table_sort(&scale->sizes[kind].table);
        key_table_sort(&scale->depths[kind].table);
        struct json_object *spread = json_add_object(spreads, kind_names[kind]);
        add_spread(spread, "size", &scale->sizes[kind]);
        add_spread(spread, "depth", &scale->depths[kind]);
    }
    key_table_sort(&scale->products.table);
    add_spread(spreads, "size_times_depth", &scale->products);
    add_histogram(json_add_array(analysis, "request_sizes"), scale->sizes, TRACE_SECTOR_BYTES);
    add_histogram(json_add_array(analysis, "queue_depths"), scale->depths, 1);
    return true;
}

static void finish(void *state)
{
    struct scale *scale = state;
    for (unsigned kind = 0; kind < DATA_KINDS; kind++) {
        key_table_free(&scale->sizes[kind].table);
        key_table_free(&scale->depths[kind].table);
    }
    key_table_free(&scale->products.table);
}

const struct metric scale_metric = {
    .name = "scale",
    .state_bytes = sizeof(struct scale),
    .start = start,
    .add = add,
    .report = report,
    .finish = finish,
};
