// SPDX-License-Identifier: GPL-2.0-or-later
// Partitions by update frequency, the hottest first. They share the blocks on demand, and survivors
// stay in their partition. With the oracle, a unit's record is its partition.
#include "ftl/placement/temperature.h"

#include <math.h>
#include <stdlib.h>

// The bands span at least this much heat, so that a drive just filled is not cut up by noise.
enum {
    LEAST_SPAN = 4 * HEAT_STEPS,
    PARTITIONS_MOST = 32
};

struct state {
    uint64_t hottest;     // the highest heat of this drive write and the one before
    uint64_t hottest_now; // of this one alone
    uint64_t next_turn;   // by the write clock
    uint64_t band;        // the heat that partition-ratio stands for
};

static void lay_out(struct layout *layout, const struct settings *settings)
{
    temperature_lay_out(layout, settings);
    for (int partition = 0; partition < (int)settings->partitions; partition++)
        layout_add(layout, "partition", partition, settings->superblock_width);
}

// Bands of equal ratio, from a count of one upwards.
static uint64_t band_of(struct placement *placement, uint64_t heat)
{
    const struct settings *settings = placement->settings;
    struct state *state = placement->state;
    if (settings->partition_ratio > 0) {
        if (!state->band)
            state->band = (uint64_t)fmax(1, round(log2(settings->partition_ratio) * HEAT_STEPS));
        return heat / state->band;
    }
    if (placement->superblocks->write_clock >= state->next_turn)
        *state =
            (struct state){state->hottest_now, .next_turn = placement->superblocks->write_clock +
                                                            placement->user_units};
    state->hottest_now = max_u64(state->hottest_now, heat);
    state->hottest = max_u64(state->hottest, heat);
    return heat * settings->partitions / max_u64(state->hottest, LEAST_SPAN);
}

static unsigned place_write(struct placement *placement, const struct placement_request *request)
{
    uint64_t coldest = placement->settings->partitions - 1;
    if (placement->layout->oracle)
        return (unsigned)min_u64(placement->records[request->unit], coldest);
    return (unsigned)(coldest -
                      min_u64(band_of(placement, temperature_count_write(placement, request->unit)),
                              coldest));
}

struct cuts {
    unsigned count;
    float tops[PARTITIONS_MOST + 1]; // the highest rate of each partition
};

// The greedy cut: a partition takes the hottest rate left, and all within `ratio` of it. It stops
// at one partition more than a drive can have.
static struct cuts cuts_at(const float *rates, uint32_t count, double ratio)
{
    struct cuts cuts = {0};
    for (uint32_t i = 0; i < count && cuts.count <= PARTITIONS_MOST; i++)
        if (cuts.count == 0 || rates[i] * ratio < cuts.tops[cuts.count - 1])
            cuts.tops[cuts.count++] = rates[i];
    return cuts;
}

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

static bool learn(struct placement *placement, const float *write_rates)
{
    const struct settings *settings = placement->settings;
    struct rate_bin *bins = temperature_rank(write_rates, placement->user_units);
    float *rates = calloc(RATE_BINS, sizeof *rates);
    uint32_t count = 0;
    bool ok = bins && rates;
    for (uint32_t bin = RATE_BINS - 1; ok && bin > 0; bin--)
        if (bins[bin].units)
            rates[count++] = bins[bin].highest;
    double ratio = settings->partition_ratio > 0
                       ? settings->partition_ratio
                       : lowest_ratio_for(rates, count, (unsigned)settings->partitions);
    struct cuts cuts = cuts_at(rates, count, ratio);
    free(bins);
    free(rates);

    // Units that are never written get a partition of their own if one is left.
    for (logical_unit unit = 0; ok && unit < placement->user_units; unit++) {
        uint32_t partition = write_rates[unit] > 0 ? 0 : cuts.count;
        while (partition + 1 < cuts.count && write_rates[unit] <= cuts.tops[partition + 1])
            partition++;
        placement->records[unit] = partition;
    }
    return ok;
}

static void serialize(struct archive *archive, void *policy_state, uint32_t version)
{
    struct state *state = policy_state;
    (void)version;
    archive_u64(archive, &state->hottest);
    archive_u64(archive, &state->hottest_now);
    archive_u64(archive, &state->next_turn);
    archive_u64(archive, &state->band);
}

const struct placement_policy partitions_placement = {
    .name = "partitions",
    .help = "2 to 32 partitions by update frequency",
    .lay_out = lay_out,
    .place_write = place_write,
    .learn = learn,
    .state_bytes = sizeof(struct state),
    .state_version = 1,
    .serialize = serialize,
};
