// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/stats/stats.h"

#include "common/arithmetic.h"

#include <math.h>
#include <string.h>

enum {
    FINEST_SHIFT = 7, // the narrowest bucket is 1 << 7 ns wide
    STEPS = 16,       // buckets to each doubling
    STEP_BITS = 4     // log2 of STEPS
};

const struct cause_name program_cause_names[PROGRAM_CAUSES] = {
    [CAUSE_HOST] = {"host", "host data"},
    [CAUSE_GC] = {"gc", "GC"},
    [CAUSE_WEAR_LEVELING] = {"wear_leveling", "wear levelling"},
    [CAUSE_PADDING] = {"padding", "padding"},
    [CAUSE_READ_MODIFY_WRITE] = {"read_modify_write", "read-modify-write"},
    [CAUSE_MAP] = {"map", "map"},
    [CAUSE_PARITY] = {"parity", "parity"},
    [CAUSE_FOLDING] = {"folding", "folding"},
};

uint64_t drive_counters_unknown_bytes(const struct drive_counters *counters)
{
    uint64_t left = counters->nand_bytes_programmed;
    for (unsigned cause = 0; cause < PROGRAM_CAUSES; cause++)
        left -= min_u64(left, counters->nand_bytes_by_cause[cause]);
    return left;
}

unsigned latency_bucket_of(uint64_t ns)
{
    uint64_t steps = ns >> FINEST_SHIFT;
    unsigned shift = floor_log2(steps | STEPS) - STEP_BITS;
    return (unsigned)min_u64(shift * STEPS + (steps >> shift), LATENCY_BUCKETS - 1);
}

void latency_record(struct latency_histogram *histogram, uint64_t ns)
{
    unsigned bucket = latency_bucket_of(ns);
    histogram->counts[bucket]++;
    histogram->sums_ns[bucket] += ns;
    histogram->max_ns = max_u64(histogram->max_ns, ns);
}

uint64_t latency_bucket_start_ns(unsigned bucket)
{
    unsigned shift = bucket < STEPS ? 0 : bucket / STEPS - 1;
    return (uint64_t)(bucket - shift * STEPS) << (shift + FINEST_SHIFT);
}

uint64_t latency_count(const struct latency_histogram *histogram)
{
    uint64_t count = 0;
    for (unsigned i = 0; i < LATENCY_BUCKETS; i++)
        count += histogram->counts[i];
    return count;
}

double latency_mean_ns(const struct latency_histogram *histogram)
{
    double sum_ns = 0;
    for (unsigned i = 0; i < LATENCY_BUCKETS; i++)
        sum_ns += (double)histogram->sums_ns[i];
    uint64_t count = latency_count(histogram);
    return count ? sum_ns / (double)count : 0;
}

uint64_t latency_percentile_ns(const struct latency_histogram *histogram, double share)
{
    double rank = fmax(1, ceil(share * (double)latency_count(histogram) - 1e-6));
    uint64_t seen = 0;
    for (unsigned i = 0; i < LATENCY_BUCKETS; i++) {
        seen += histogram->counts[i];
        if (histogram->counts[i] && (double)seen >= rank)
            return histogram->sums_ns[i] / histogram->counts[i];
    }
    return 0;
}

static void array_subtract(uint64_t *values, const uint64_t *earlier, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] -= earlier[i];
}

static void latency_subtract(struct latency_histogram *histogram,
                             const struct latency_histogram *earlier)
{
    array_subtract(histogram->counts, earlier->counts, LATENCY_BUCKETS);
    array_subtract(histogram->sums_ns, earlier->sums_ns, LATENCY_BUCKETS);
    if (histogram->max_ns == earlier->max_ns)
        histogram->max_ns = latency_percentile_ns(histogram, 1);
}

// The series starts afresh at the last sample of `earlier`, which is that snapshot's end.
static void series_subtract(struct drive_stats *stats, const struct drive_stats *earlier)
{
    if (!earlier->series_count || !stats->series_count)
        return;
    struct series_sample origin = earlier->series[earlier->series_count - 1];
    uint64_t first = 1;
    while (first + 1 < stats->series_count && stats->series[first].commands <= origin.commands)
        first++;
    uint64_t kept = stats->series_count - min_u64(first, stats->series_count);
    memmove(&stats->series[1], &stats->series[first], kept * sizeof stats->series[0]);
    memset(&stats->series[1 + kept], 0, (SERIES_MOST - 1 - kept) * sizeof stats->series[0]);
    stats->series[0] = origin;
    stats->series[0].read_p99_us = stats->series[0].write_p99_us = 0;
    stats->series_count = 1 + kept;

    for (uint64_t i = 0; i < stats->series_count; i++) {
        stats->series[i].commands -= origin.commands;
        stats->series[i].host_bytes_written -= origin.host_bytes_written;
        stats->series[i].host_bytes_read -= origin.host_bytes_read;
        stats->series[i].nand_bytes_programmed -= origin.nand_bytes_programmed;
    }
}

void drive_stats_subtract(struct drive_stats *stats, const struct drive_stats *earlier)
{
    stats->start_ns = earlier->end_ns;
#define SUBTRACT(name) stats->counters.name -= earlier->counters.name;
    DRIVE_COUNTERS(SUBTRACT)
#undef SUBTRACT
    array_subtract(stats->counters.nand_bytes_by_cause, earlier->counters.nand_bytes_by_cause,
                   PROGRAM_CAUSES);
    latency_subtract(&stats->read_latency, &earlier->read_latency);
    latency_subtract(&stats->write_latency, &earlier->write_latency);
    array_subtract(stats->victim_valid_ratios, earlier->victim_valid_ratios, VALID_RATIO_BUCKETS);
    for (unsigned i = 0; i < LIFETIME_CLASSES; i++)
        array_subtract(stats->lifetimes[i], earlier->lifetimes[i], LIFETIME_CLASSES);
    for (unsigned i = 0; i < STREAMS_MOST; i++) {
        stats->streams[i].host_units -= earlier->streams[i].host_units;
        stats->streams[i].gc_units -= earlier->streams[i].gc_units;
        stats->streams[i].victims -= earlier->streams[i].victims;
        stats->streams[i].survivor_units -= earlier->streams[i].survivor_units;
    }
    for (unsigned i = 0; i < POLICY_COUNTERS_MOST; i++)
        stats->policy_counters[i].value -=
            min_u64(stats->policy_counters[i].value, earlier->policy_counters[i].value);
    series_subtract(stats, earlier);
}
