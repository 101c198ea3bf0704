// SPDX-License-Identifier: GPL-2.0-or-later
// Runs a trace past the metrics, and gives the JSON that docs/analysis.md describes.
#pragma once

#include "tools/analysis/metric.h"

#define ANALYSIS_METRICS                                                                           \
    "touched,temperatures,reads,locality,scale,depth-over-time,miss-ratios,alignment,zombies"

enum {
    ANALYSIS_FORMAT = 1
};

struct analysis_plan {
    struct analysis_sizes sizes;
    unsigned metrics; // a bit for each
};

// Takes names separated by commas. "counts", which are always made, may be among them.
bool analysis_choose_metrics(struct analysis_plan *plan, const char *names,
                             struct problem *problem);

// Whether the trace must be opened for rereading.
bool analysis_rereads(const struct analysis_plan *plan);

// Release the result with json_object_put().
struct json_object *analysis_run(const struct analysis_plan *plan, struct trace *trace,
                                 struct problem *problem);
