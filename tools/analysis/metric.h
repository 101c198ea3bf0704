// SPDX-License-Identifier: GPL-2.0-or-later
// One group of the figures of `ssdlab analyze`. docs/reference/analysis.md defines them. To add a
// group, write a file like its neighbours and give it a row in analysis.c.
#pragma once

#include "tools/result/json.h"
#include "tools/trace/packing.h"

// The page sizes that figures are given for: 512 bytes, and each double of it up to 64 KiB.
enum {
    PAGE_SIZES = 8
};

static inline uint64_t page_size_at(unsigned index)
{
    return (uint64_t)TRACE_SECTOR_BYTES << index;
}

// All are powers of two, and none is smaller than the page.
struct analysis_sizes {
    uint64_t page_bytes;
    uint64_t block_bytes;   // an erase block, for alignment and zombie curves
    uint64_t segment_bytes; // the range of addresses that shares one log in a segmented FTL
};

// What all metrics may read. The first pass over the trace builds the footprint, so `footprint` and
// `packing` are ready only in the second pass and in `report`.
struct survey {
    struct analysis_sizes sizes;
    struct footprint footprint;
    struct packing packing;
    uint64_t *live;          // second pass: a bit for each packed page that holds data
    struct packed_span span; // second pass: of the request at hand, which `live` does not show yet
};

// The calls of one metric. `state` is `state_bytes` of zeroed memory, which analysis.c owns. A call
// returns false only if it has run out of memory. Any call but `report` may be NULL.
struct metric {
    const char *name;
    size_t state_bytes;
    bool in_second_pass; // it then sees only writes and trims

    // `start` is called before the metric's pass and `add` with each request of it. `report` adds
    // the metric's members to the JSON.
    bool (*start)(void *state, const struct survey *survey);
    bool (*add)(void *state, const struct survey *survey, const struct trace_request *request);
    bool (*report)(void *state, const struct survey *survey, struct json_object *analysis);
    void (*finish)(void *state); // frees what the state points to, even if `start` never ran
};

extern const struct metric touched_metric;
extern const struct metric temperature_metric;
extern const struct metric read_metric;
extern const struct metric locality_metric;
extern const struct metric scale_metric;
extern const struct metric depth_over_time_metric;
extern const struct metric miss_ratio_metric;
extern const struct metric alignment_metric;
extern const struct metric zombie_metric;
