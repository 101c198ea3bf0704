// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/stats/meter.h"

#include "common/arithmetic.h"

#include <string.h>

// The meter keeps one sample fewer than a snapshot holds, since a snapshot adds its own end.
enum {
    SAMPLES_MOST = SERIES_MOST - 1,
    FIRST_INTERVAL_BYTES = 64 << 10
};

void meter_init(struct meter *meter, struct arena *arena)
{
    *meter = (struct meter){.samples = ARENA_NEW(arena, struct meter_sample, SAMPLES_MOST + 1)};
}

static void sample_open(const struct meter *meter, uint32_t free_blocks, struct meter_sample *out)
{
    const struct drive_counters *counters = &meter->counters;
    out->commands_begun = meter->begun;
    out->sample = (struct series_sample){
        .commands = counters->host_reads + counters->host_writes,
        .host_bytes_written = counters->host_bytes_written,
        .host_bytes_read = counters->host_bytes_read,
        .nand_bytes_programmed = counters->nand_bytes_programmed,
        .free_blocks = free_blocks,
    };
}

static void sample_close(const struct meter *meter, uint64_t now_ns, struct meter_sample *out)
{
    out->sample.time_ns = now_ns;
    memcpy(out->read_counts, meter->read_latency.counts, sizeof out->read_counts);
    memcpy(out->write_counts, meter->write_latency.counts, sizeof out->write_counts);
}

void meter_reset(struct meter *meter, uint64_t now_ns, uint32_t free_blocks)
{
    *meter = (struct meter){
        .start_ns = now_ns,
        .begun = meter->begun,
        .completed = meter->completed,
        .begun_at_start = meter->begun,
        .busy_counted_ns = now_ns,
        .samples = meter->samples,
        .sample_count = 1,
        .interval_bytes = FIRST_INTERVAL_BYTES,
        .next_sample_bytes = FIRST_INTERVAL_BYTES,
    };
    sample_open(meter, free_blocks, &meter->samples[0]);
    sample_close(meter, now_ns, &meter->samples[0]);
}

void meter_close_samples(struct meter *meter, uint64_t now_ns)
{
    for (; meter->open_samples > 0; meter->open_samples--) {
        struct meter_sample *sample = &meter->samples[meter->sample_count - meter->open_samples];
        if (sample->commands_begun > meter->completed)
            return;
        sample_close(meter, now_ns, sample);
    }
}

static uint64_t sample_bytes(const struct meter_sample *sample)
{
    return sample->sample.host_bytes_written + sample->sample.host_bytes_read;
}

// Doubles the interval, and keeps only the first sample in each of the new intervals.
static void samples_thin(struct meter *meter)
{
    meter->interval_bytes *= 2;
    uint64_t kept = 1, first_open = meter->sample_count - meter->open_samples;
    for (uint64_t i = 1; i < meter->sample_count; i++) {
        if (sample_bytes(&meter->samples[i]) / meter->interval_bytes >
            sample_bytes(&meter->samples[kept - 1]) / meter->interval_bytes)
            meter->samples[kept++] = meter->samples[i];
        else
            meter->open_samples -= i >= first_open;
    }
    meter->sample_count = kept;
}

void meter_take_sample(struct meter *meter, uint32_t free_blocks)
{
    struct meter_sample *sample = &meter->samples[meter->sample_count++];
    sample_open(meter, free_blocks, sample);
    meter->open_samples++;
    uint64_t bytes = sample_bytes(sample);
    while (meter->sample_count > SAMPLES_MOST)
        samples_thin(meter);
    meter->next_sample_bytes = (bytes / meter->interval_bytes + 1) * meter->interval_bytes;
}

// The 99th percentile of the commands between two samples. Samples keep no sums, so each bucket
// stands for its mean over the whole run.
static uint32_t interval_p99_us(const struct latency_histogram *whole, const uint64_t *from,
                                const uint64_t *to)
{
    struct latency_histogram interval;
    for (unsigned i = 0; i < LATENCY_BUCKETS; i++) {
        interval.counts[i] = to[i] - from[i];
        interval.sums_ns[i] =
            whole->counts[i] ? whole->sums_ns[i] / whole->counts[i] * interval.counts[i] : 0;
    }
    return (uint32_t)min_u64((latency_percentile_ns(&interval, 0.99) + 500) / 1000, UINT32_MAX);
}

static void series_append(const struct meter *meter, const struct meter_sample *before,
                          const struct meter_sample *sample, struct drive_stats *stats)
{
    struct series_sample *out = &stats->series[stats->series_count++];
    *out = sample->sample;
    out->time_ns = min_u64(out->time_ns, stats->end_ns);
    out->read_p99_us =
        interval_p99_us(&meter->read_latency, before->read_counts, sample->read_counts);
    out->write_p99_us =
        interval_p99_us(&meter->write_latency, before->write_counts, sample->write_counts);
}

void meter_snapshot(const struct meter *meter, uint64_t now_ns, uint32_t free_blocks,
                    struct drive_stats *stats)
{
    stats->start_ns = meter->start_ns;
    stats->end_ns = max_u64(now_ns, meter->start_ns);
    stats->counters = meter->counters;
    stats->read_latency = meter->read_latency;
    stats->write_latency = meter->write_latency;
    memcpy(stats->victim_valid_ratios, meter->valid_ratios, sizeof meter->valid_ratios);
    memcpy(stats->lifetimes, meter->lifetimes, sizeof meter->lifetimes);

    struct meter_sample end;
    sample_open(meter, free_blocks, &end);
    sample_close(meter, stats->end_ns, &end);
    // If no read or write has followed the last sample, the end takes its place.
    uint64_t count = meter->sample_count - meter->open_samples;
    count -= count > 1 && meter->samples[count - 1].sample.commands == end.sample.commands;
    stats->series_count = 0;
    for (uint64_t i = 0; i < count; i++)
        series_append(meter, &meter->samples[i ? i - 1 : 0], &meter->samples[i], stats);
    series_append(meter, &meter->samples[count - 1], &end, stats);
}
