// SPDX-License-Identifier: GPL-2.0-or-later
// The drive's counters, histograms and time series, as they are kept while it runs.
#pragma once

#include "common/arena.h"
#include "ftl/stats/stats.h"

// A sample, with the latency counts as they stood, so that two intervals can later become one.
//
// Its counts are taken as a command arrives, since that is when the drive's tables change. Its time
// and its latencies are taken later, once as many commands have completed as had then arrived.
struct meter_sample {
    uint64_t commands_begun; // in the drive's life, when it was taken
    struct series_sample sample;
    uint64_t read_counts[LATENCY_BUCKETS];
    uint64_t write_counts[LATENCY_BUCKETS];
};

struct meter {
    uint64_t start_ns;
    uint64_t begun, completed; // commands, in the drive's life
    uint64_t begun_at_start;   // the latencies of these belong to an earlier count
    uint64_t busy_counted_ns;  // while commands are outstanding, busy_ns is counted up to here
    struct drive_counters counters;
    struct latency_histogram read_latency;
    struct latency_histogram write_latency;
    uint64_t valid_ratios[VALID_RATIO_BUCKETS];
    uint64_t lifetimes[LIFETIME_CLASSES][LIFETIME_CLASSES];

    struct meter_sample *samples;
    uint64_t sample_count;
    uint64_t open_samples; // the last so many still lack their time
    uint64_t interval_bytes;
    uint64_t next_sample_bytes;
};

void meter_init(struct meter *meter, struct arena *arena);
void meter_reset(struct meter *meter, uint64_t now_ns, uint32_t free_blocks);
void meter_take_sample(struct meter *meter, uint32_t free_blocks);
void meter_close_samples(struct meter *meter, uint64_t now_ns);

static inline uint64_t meter_outstanding(const struct meter *meter)
{
    return meter->begun - meter->completed;
}

// Enters a command that has been counted, and returns its number.
static inline uint64_t meter_begin(struct meter *meter, uint64_t now_ns, uint32_t free_blocks)
{
    if (!meter_outstanding(meter))
        meter->busy_counted_ns = now_ns;
    meter->begun++;
    if (meter->counters.host_bytes_written + meter->counters.host_bytes_read >=
        meter->next_sample_bytes)
        meter_take_sample(meter, free_blocks);
    return meter->begun;
}

// `histogram` is NULL for a command whose latency is not kept.
static inline void meter_complete(struct meter *meter, uint64_t number,
                                  struct latency_histogram *histogram, uint64_t arrival_ns,
                                  uint64_t now_ns)
{
    meter->completed++;
    meter->counters.busy_ns += now_ns - meter->busy_counted_ns;
    meter->busy_counted_ns = now_ns;
    if (histogram && number > meter->begun_at_start)
        latency_record(histogram, now_ns - arrival_ns);
    if (meter->open_samples)
        meter_close_samples(meter, now_ns);
}

// Fills all of `stats` but the gauges, the erase counts and the streams.
void meter_snapshot(const struct meter *meter, uint64_t now_ns, uint32_t free_blocks,
                    struct drive_stats *stats);
