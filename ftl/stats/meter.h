// SPDX-License-Identifier: GPL-2.0-or-later
// The meter: the drive's counters, histograms and time series, as they are kept while it runs. The
// other parts add to `counters` directly. Each command passes meter_begin and then meter_complete.
#pragma once

#include "common/arena.h"
#include "ftl/stats/stats.h"

// A sample of the time series. It keeps the latency histograms' counts as they stood, so that a
// percentile can be worked out between any two samples, even after some have been dropped.
//
// A sample is opened as a command arrives, since that is when the drive's tables and counters
// change. It is closed, and gets its time and its latencies, once as many commands have completed
// as had then arrived.
struct meter_sample {
    uint64_t commands_begun;                // the meter's `begun` when the sample was opened
    struct series_sample sample;            // the part that results show
    uint64_t read_counts[LATENCY_BUCKETS];  // reads so far, by bucket of latency
    uint64_t write_counts[LATENCY_BUCKETS]; // writes, likewise
};

struct meter {
    uint64_t start_ns;              // the time of the last reset
    uint64_t begun, completed;      // commands since the drive was opened
    uint64_t begun_at_start;        // `begun` at that reset: those commands' latencies are left out
    uint64_t busy_counted_ns;       // while commands are outstanding, busy_ns is counted up to here
    struct drive_counters counters; // since the last reset
    struct latency_histogram read_latency;      // of the host's reads, from arrival to completion
    struct latency_histogram write_latency;     // of its writes, likewise
    uint64_t valid_ratios[VALID_RATIO_BUCKETS]; // victims, by their valid percentage
    uint64_t lifetimes[LIFETIME_CLASSES][LIFETIME_CLASSES]; // see struct drive_stats

    struct meter_sample *samples; // the time series, the oldest first
    uint64_t sample_count;        // of `samples`
    uint64_t open_samples;        // the last so many samples are still open
    uint64_t interval_bytes;      // host bytes, read and written, between two samples
    uint64_t next_sample_bytes;   // the next sample is due at this many host bytes
};

void meter_init(struct meter *meter, struct arena *arena);
void meter_reset(struct meter *meter, uint64_t now_ns, uint32_t free_blocks);
// The slow paths of meter_begin and meter_complete.
void meter_take_sample(struct meter *meter, uint32_t free_blocks);
void meter_close_samples(struct meter *meter, uint64_t now_ns);

static inline uint64_t meter_outstanding(const struct meter *meter)
{
    return meter->begun - meter->completed;
}

// Enters a command whose work is already in the counters, and returns its number, from 1.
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
