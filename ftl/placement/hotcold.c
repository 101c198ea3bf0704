// SPDX-License-Identifier: GPL-2.0-or-later
// The hot/cold write frontier. Survivors stay in their class. With the oracle, a unit's record is
// its class.
#include "ftl/placement/temperature.h"

#include <math.h>
#include <stdlib.h>

enum {
    HOT,
    COLD
};
enum {
    WRITES_A_SAMPLE = 8
};

struct state {
    double threshold; // the heat that the share `hot-share` of the records exceed
};

static void lay_out(struct layout *layout, const struct settings *settings)
{
    temperature_lay_out(layout, settings);
    layout_add(layout, "hot", -1, settings->superblock_width);
    layout_add(layout, "cold", -1, settings->superblock_width);
}

// Looks at one record at random and nudges the threshold, which comes to rest at the quantile.
static void threshold_follow(struct placement *placement)
{
    struct state *state = placement->state;
    uint32_t record =
        placement
            ->records[random_mix(placement->superblocks->write_clock) % placement->record_count];
    bool above = temperature_heat(placement, record) > state->threshold;
    state->threshold = fmax(0, state->threshold + above - placement->settings->hot_share);
}

static unsigned place_write(struct placement *placement, const struct placement_request *request)
{
    const struct state *state = placement->state;
    if (placement->layout->oracle)
        return placement->records[request->unit] == HOT ? HOT : COLD;
    if (placement->superblocks->write_clock % WRITES_A_SAMPLE == 0)
        threshold_follow(placement);
    // Before this write counts, or the unit would look hotter than the records that were sampled.
    uint32_t heat = temperature_heat(placement, *placement_record(placement, request->unit));
    temperature_count_write(placement, request->unit);
    return heat > state->threshold ? HOT : COLD;
}

static bool learn(struct placement *placement, const float *write_rates)
{
    const struct settings *settings = placement->settings;
    struct rate_bin *bins = temperature_rank(write_rates, placement->user_units);
    if (!bins)
        return false;
    // All above `edge` are hot, and the first `left` in it.
    uint64_t left = (uint64_t)llround(settings->hot_share * placement->user_units);
    uint32_t edge = RATE_BINS - 1;
    for (; edge > 0 && bins[edge].units <= left; edge--)
        left -= bins[edge].units;
    free(bins);

    struct random random = random_make(settings->seed, "hot and cold errors");
    for (logical_unit unit = 0; unit < placement->user_units; unit++) {
        uint32_t bin = temperature_bin(write_rates[unit]);
        bool hot = bin > edge || (bin == edge && left > 0);
        left -= hot && bin == edge;
        bool wrong = random_fraction(&random) <
                     (hot ? settings->hot_false_negatives : settings->hot_false_positives);
        placement->records[unit] = hot != wrong ? HOT : COLD;
    }
    return true;
}

static void serialize(struct archive *archive, void *policy_state, uint32_t version)
{
    struct state *state = policy_state;
    (void)version;
    archive_bytes(archive, &state->threshold, sizeof state->threshold);
}

const struct placement_policy hotcold_placement = {
    .name = "hotcold",
    .help = "a hot and a cold frontier (HCWF)",
    .lay_out = lay_out,
    .place_write = place_write,
    .learn = learn,
    .state_bytes = sizeof(struct state),
    .state_version = 1,
    .serialize = serialize,
};
