// SPDX-License-Identifier: GPL-2.0-or-later
// The table of what was measured on a drive. docs/reference/calibrate.md gives its format.
#pragma once

#include "common/problem.h"
#include "common/quantity.h"

#include <stddef.h>

enum {
    MEASUREMENTS_MOST = 256,
    LOADS_MOST = 64,
    WORKLOAD_TEXT_BYTES = 256,
};

enum direction {
    OF_ANY,
    OF_READS,
    OF_WRITES
};

// A figure that a row may give, named by its key in a result.
struct metric {
    const char *key;
    const char *member; // of that key, or NULL if it is a number itself
    enum direction direction;
    double quantile;    // 0.99 for p99 and so on; 0 if it is no percentile
    double least, most; // a value outside is taken for one in another unit
    const char *unit;
    double noise; // the relative error to expect; a row's error is measured in units of this
};

enum metric_number {
    METRIC_WA,
    METRIC_IOPS,
    METRIC_READ_BYTES,
    METRIC_WRITE_BYTES,
    METRIC_READ_MEAN, // all from here on are latencies
    METRIC_READ_P50,
    METRIC_READ_P99,
    METRIC_READ_P999,
    METRIC_READ_P9999,
    METRIC_WRITE_MEAN,
    METRIC_WRITE_P50,
    METRIC_WRITE_P99,
    METRIC_WRITE_P999,
    METRIC_WRITE_P9999,
    METRICS
};

extern const struct metric metrics[METRICS];

// As a table has it: "iops", or "read_latency_ns.p99".
struct quantity_text metric_name(enum metric_number number);

// What the drive was doing during a measurement, in the terms of sim's options. Rows with the same
// load share one simulation.
struct load {
    char workload[WORKLOAD_TEXT_BYTES];
    uint64_t request_bytes, depth;
    double read_share, span;
    double rate; // requests a second; 0 for a closed loop

    // A load that is not a steady state has a `run`.
    double prefill; // NAN to fill the span
    struct amount warmup, run;
};

// One row of the table.
struct measurement {
    const struct load *load;
    enum metric_number metric;
    double value;
    bool is_check; // it is held out of the fit, and only compared with the answer
    uint64_t line; // in the file, for messages
};

// It must not be moved, since its rows point to its loads.
struct measurements {
    struct load loads[LOADS_MOST];
    struct measurement rows[MEASUREMENTS_MOST];
    size_t load_count, count;
};

// Reads the table, and refuses one that has no row to fit. A problem names the file and the line.
bool measurements_read(struct measurements *table, const char *path, struct problem *problem);

static inline bool load_is_steady(const struct load *load)
{
    return load->run.bytes == 0 && load->run.drives == 0;
}
