// SPDX-License-Identifier: GPL-2.0-or-later
// The drive's counters, histograms and time series, as they are kept while it runs.
#pragma once

#include "common/arena.h"
#include "ftl/stats/stats.h"

// A sample, with the latency counts as they stood, so that two intervals can later become one.
struct meter_sample {
    struct series_sample sample;
    uint64_t read_counts[LATENCY_BUCKETS];
    uint64_t write_counts[LATENCY_BUCKETS];
};

struct meter {
    uint64_t start_ns;
    uint64_t busy_until_ns; // the latest completion
    struct drive_counters counters;
    struct latency_histogram read_latency;
    struct latency_histogram write_latency;
    uint64_t valid_ratios[VALID_RATIO_BUCKETS];
    uint64_t lifetimes[LIFETIME_CLASSES][LIFETIME_CLASSES];

    struct meter_sample *samples;
    uint64_t sample_count;
    uint64_t interval_bytes;
    uint64_t next_sample_bytes;
};

void meter_init(struct meter *meter, struct arena *arena);
void meter_reset(struct meter *meter, uint64_t now_ns, uint32_t free_blocks);
void meter_take_sample(struct meter *meter, uint32_t free_blocks);

// Enters a command that has been counted. `histogram` is NULL for a trim or a flush.
static inline void meter_complete(struct meter *meter, struct latency_histogram *histogram,
                                  uint64_t arrival_ns, uint64_t end_ns, uint32_t free_blocks)
{
    if (end_ns > meter->busy_until_ns) {
        meter->counters.busy_ns +=
            end_ns - (arrival_ns > meter->busy_until_ns ? arrival_ns : meter->busy_until_ns);
        meter->busy_until_ns = end_ns;
    }
    if (histogram)
        latency_record(histogram, end_ns - arrival_ns);
    if (meter->counters.host_bytes_written + meter->counters.host_bytes_read >=
        meter->next_sample_bytes)
        meter_take_sample(meter, free_blocks);
}

// Fills all of `stats` but the gauges, the erase counts and the streams.
void meter_snapshot(const struct meter *meter, uint64_t now_ns, uint32_t free_blocks,
                    struct drive_stats *stats);
