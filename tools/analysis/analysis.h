// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab analyze` for one trace: reads it once or twice, feeds each request to the chosen metrics
// (metric.h), and gives the JSON that docs/reference/analysis.md describes. No drive is simulated.
#pragma once

#include "tools/analysis/metric.h"

#define ANALYSIS_METRICS                                                                           \
    "touched,temperatures,reads,locality,scale,depth-over-time,miss-ratios,alignment,zombies"

enum {
    ANALYSIS_FORMAT = 1
};

struct analysis_plan {
    struct analysis_sizes sizes;
    unsigned metrics; // a bit for each chosen metric; analysis_choose_metrics sets them
};

// Adds the metrics in a list of names separated by commas. The name "counts" is accepted and adds
// nothing, since the counts are always made.
bool analysis_choose_metrics(struct analysis_plan *plan, const char *names,
                             struct problem *problem);

// Whether the trace must be opened for rereading.
bool analysis_rereads(const struct analysis_plan *plan);

// Release the result with json_object_put().
struct json_object *analysis_run(const struct analysis_plan *plan, struct trace *trace,
                                 struct problem *problem);
