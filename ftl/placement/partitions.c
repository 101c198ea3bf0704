// SPDX-License-Identifier: GPL-2.0-or-later
// Partitions by update frequency, with partition 0 the hottest. Each is a stream, which takes
// blocks as it needs them, and survivors stay in their partition.
//
// With temperatures=online, a write's partition follows from its heat (temperature.h). With
// temperatures=oracle, `learn` sets each unit's record to its partition before the run.
#include "ftl/placement/temperature.h"

#include <math.h>
#include <stdlib.h>

// Indices into `settings`, in the order of the list at the end of this file.
enum {
    PARTITIONS = TEMPERATURE_SETTING_COUNT,
    PARTITION_RATIO
};

// The bands together span at least LEAST_SPAN of heat, four doublings, so that the units of a drive
// that has just been filled are not split up by noise.
enum {
    LEAST_SPAN = 4 * HEAT_STEPS,
    PARTITIONS_MOST = 32
};

struct state {
    uint64_t hottest;     // the highest heat of this drive write and the one before
    uint64_t hottest_now; // the highest heat of this drive write alone
    uint64_t next_turn;   // by the write clock: when this drive write ends
    uint64_t band;        // the width in heat that partition-ratio stands for; 0 until needed
};

static void lay_out(struct ssdlab_layout *layout)
{
    temperature_lay_out(layout);
    for (int partition = 0; partition < (int)layout->settings[PARTITIONS]; partition++)
        ssdlab_add_stream(layout, "partition", partition);
}

// The band of a heat, with 0 the coldest. Heat is a logarithm, so bands of equal width are equal
// ratios of write counts. The width is set by partition-ratio, or else is such that the partitions
// span the heats lately seen. The result may exceed the number of partitions.
static uint64_t band_of(struct ssdlab_drive *drive, uint64_t heat)
{
    struct state *state = drive->state;
    if (drive->settings[PARTITION_RATIO] > 0) {
        if (!state->band)
            state->band =
                (uint64_t)fmax(1, round(log2(drive->settings[PARTITION_RATIO]) * HEAT_STEPS));
        return heat / state->band;
    }
    if (ssdlab_write_clock(drive) >= state->next_turn)
        *state = (struct state){state->hottest_now,
                                .next_turn = ssdlab_write_clock(drive) + drive->shape.user_units};
    state->hottest_now = max_u64(state->hottest_now, heat);
    state->hottest = max_u64(state->hottest, heat);
    return heat * drive->stream_count / max_u64(state->hottest, LEAST_SPAN);
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    uint64_t coldest = drive->stream_count - 1;
    if (temperature_is_known(drive))
        return (unsigned)min_u64(drive->records[request->unit], coldest);
    uint64_t band = band_of(drive, temperature_count_write(drive, request->unit));
    return (unsigned)(coldest - min_u64(band, coldest));
}

// A division of the oracle's write rates into partitions.
struct cuts {
    unsigned count;                  // of partitions
    float tops[PARTITIONS_MOST + 1]; // the highest rate of each partition
};

// The greedy cut: a partition takes the hottest rate left, and all within `ratio` of it. `rates`
// must be sorted from the highest down. It stops at one partition more than a drive can have.
static struct cuts cuts_at(const float *rates, uint32_t count, double ratio)
{
    struct cuts cuts = {0};
    for (uint32_t i = 0; i < count && cuts.count <= PARTITIONS_MOST; i++)
        if (cuts.count == 0 || rates[i] * ratio < cuts.tops[cuts.count - 1])
            cuts.tops[cuts.count++] = rates[i];
    return cuts;
}

// The lowest ratio whose cut needs no more than `partitions`, found by bisecting its logarithm.
static double lowest_ratio_for(const float *rates, uint32_t count, unsigned partitions)
{
    double low = 1, high = 1e80;
    if (cuts_at(rates, count, low).count <= partitions)
        return low;
    for (int step = 0; step < 48; step++) {
        double middle = sqrt(low * high);
        if (cuts_at(rates, count, middle).count <= partitions)
            high = middle;
        else
            low = middle;
    }
    return high;
}

static bool learn(struct ssdlab_drive *drive, const float *write_rates)
{
    struct rate_bin *bins = temperature_rank(write_rates, drive->shape.user_units);
    float *rates = calloc(RATE_BINS, sizeof *rates);
    uint32_t count = 0;
    bool ok = bins && rates;
    for (uint32_t bin = RATE_BINS - 1; ok && bin > 0; bin--)
        if (bins[bin].units)
            rates[count++] = bins[bin].highest;
    double ratio = drive->settings[PARTITION_RATIO] > 0
                       ? drive->settings[PARTITION_RATIO]
                       : lowest_ratio_for(rates, count, drive->stream_count);
    struct cuts cuts = cuts_at(rates, count, ratio);
    free(bins);
    free(rates);

    // Units that are never written get a partition of their own if one is left.
    for (uint32_t unit = 0; ok && unit < drive->shape.user_units; unit++) {
        uint32_t partition = write_rates[unit] > 0 ? 0 : cuts.count;
        while (partition + 1 < cuts.count && write_rates[unit] <= cuts.tops[partition + 1])
            partition++;
        drive->records[unit] = partition;
    }
    return ok;
}

static void serialize(struct ssdlab_drive *drive, struct ssdlab_archive *archive)
{
    struct state *state = drive->state;
    ssdlab_keep_u64(archive, &state->hottest);
    ssdlab_keep_u64(archive, &state->hottest_now);
    ssdlab_keep_u64(archive, &state->next_turn);
    ssdlab_keep_u64(archive, &state->band);
}

const struct ssdlab_policy partitions_policy = {
    .name = "partitions",
    .help = "2 to 32 partitions by update frequency",
    .settings = {TEMPERATURE_SETTINGS, {.name = "partitions"}, {.name = "partition-ratio"}},
    .lay_out = lay_out,
    .place_write = place_write,
    .learn = learn,
    .state_bytes = sizeof(struct state),
    .serialize = serialize,
};
