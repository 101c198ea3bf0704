// SPDX-License-Identifier: GPL-2.0-or-later
// The hot/cold write frontier (HCWF). The hottest `hot-share` of the units go to one stream and the
// rest to another, and survivors stay in their stream.
//
// With temperatures=online, a unit is hot if its heat (temperature.h) is above a threshold. With
// temperatures=oracle, `learn` sets each unit's record to HOT or COLD before the run.
#include "common/random.h"
#include "ftl/placement/temperature.h"

#include <math.h>
#include <stdlib.h>

// Indices into `settings`, in the order of the list at the end of this file.
enum {
    HOT_SHARE = TEMPERATURE_SETTING_COUNT,
    FALSE_POSITIVES,
    FALSE_NEGATIVES,
    SEED
};

enum {
    HOT,
    COLD
};
enum {
    WRITES_A_SAMPLE = 8 // host units between two adjustments of the threshold
};

struct state {
    double threshold; // the heat that the share `hot-share` of the records exceed
};

static void lay_out(struct ssdlab_layout *layout)
{
    temperature_lay_out(layout);
    ssdlab_add_stream(layout, "hot", -1);
    ssdlab_add_stream(layout, "cold", -1);
}

// Samples one record at random. The threshold rises by 1 - hot-share if the record is above it, and
// else falls by hot-share. The two balance when the share `hot-share` of the records is above it.
static void threshold_follow(struct ssdlab_drive *drive)
{
    struct state *state = drive->state;
    uint32_t record = drive->records[random_mix(ssdlab_write_clock(drive)) % drive->record_count];
    bool above = temperature_heat(drive, record) > state->threshold;
    state->threshold = fmax(0, state->threshold + above - drive->settings[HOT_SHARE]);
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    const struct state *state = drive->state;
    if (temperature_is_known(drive))
        return drive->records[request->unit] == HOT ? HOT : COLD;
    if (ssdlab_write_clock(drive) % WRITES_A_SAMPLE == 0)
        threshold_follow(drive);
    // Take the heat before counting this write, or the unit would look hotter than the sampled
    // records.
    uint32_t heat = temperature_heat(drive, *ssdlab_record(drive, request->unit));
    temperature_count_write(drive, request->unit);
    return heat > state->threshold ? HOT : COLD;
}

// Marks the hottest units, with as many mistakes as the two settings of false answers ask for.
static bool learn(struct ssdlab_drive *drive, const float *write_rates)
{
    struct rate_bin *bins = temperature_rank(write_rates, drive->shape.user_units);
    if (!bins)
        return false;
    // Find the cut: all units in the bins above `edge` are hot, and so are the first `left` in that
    // bin.
    uint64_t left = (uint64_t)llround(drive->settings[HOT_SHARE] * drive->shape.user_units);
    uint32_t edge = RATE_BINS - 1;
    for (; edge > 0 && bins[edge].units <= left; edge--)
        left -= bins[edge].units;
    free(bins);

    struct random random = random_make((uint64_t)drive->settings[SEED], "hot and cold errors");
    for (uint32_t unit = 0; unit < drive->shape.user_units; unit++) {
        uint32_t bin = temperature_bin(write_rates[unit]);
        bool hot = bin > edge || (bin == edge && left > 0);
        left -= hot && bin == edge;
        bool wrong =
            random_fraction(&random) < drive->settings[hot ? FALSE_NEGATIVES : FALSE_POSITIVES];
        drive->records[unit] = hot != wrong ? HOT : COLD;
    }
    return true;
}

static void serialize(struct ssdlab_drive *drive, struct ssdlab_archive *archive)
{
    struct state *state = drive->state;
    ssdlab_keep(archive, &state->threshold, sizeof state->threshold);
}

const struct ssdlab_policy hotcold_policy = {
    .name = "hotcold",
    .help = "a hot and a cold frontier (HCWF)",
    .settings = {TEMPERATURE_SETTINGS,
                 {.name = "hot-share"},
                 {.name = "hot-false-positives"},
                 {.name = "hot-false-negatives"},
                 {.name = "seed"}},
    .lay_out = lay_out,
    .place_write = place_write,
    .learn = learn,
    .state_bytes = sizeof(struct state),
    .serialize = serialize,
};
