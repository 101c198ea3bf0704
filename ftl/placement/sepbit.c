// SPDX-License-Identifier: GPL-2.0-or-later
// SepBIT. Time is the write clock, and a unit's record is the low 32 bits of it at its last write.
#include "ftl/placement/placement.h"

enum {
    HOST_SHORT,
    HOST_LONG,
    GC_SHORT,
    GC_YOUNG,
    GC_MIDDLE,
    GC_OLD,
    CLASSES
};
enum {
    VICTIMS_A_MEAN = 16
};

struct state {
    uint64_t threshold; // L: the mean life of a HOST_SHORT superblock; 0 stands for infinite
    uint64_t victims;   // towards the next mean
    uint64_t life_sum;
};

static void lay_out(struct layout *layout, const struct settings *settings)
{
    for (int class = 0; class < CLASSES; class ++)
        layout_add(layout, "class", class, settings->superblock_width);
    layout_send_survivors(layout, ASK_PLACEMENT);
    layout->streams[HOST_SHORT].survivors_to = GC_SHORT;
    layout->fan_out = 3;
    layout->record_units = 1;
}

static uint64_t unit_age(const struct placement *placement, logical_unit unit)
{
    return (uint32_t)placement->superblocks->write_clock - placement->records[unit];
}

static unsigned place_write(struct placement *placement, const struct placement_request *request)
{
    const struct state *state = placement->state;
    uint64_t life = unit_age(placement, request->unit);
    placement->records[request->unit] = (uint32_t)placement->superblocks->write_clock;
    bool was_short = request->place != NO_UNIT && (!state->threshold || life < state->threshold) &&
                     life < superblocks_live_units(placement->superblocks);
    return was_short ? HOST_SHORT : HOST_LONG;
}

static unsigned place_survivor(struct placement *placement, logical_unit unit,
                               const struct superblock *victim)
{
    (void)victim;
    const struct state *state = placement->state;
    uint64_t age = unit_age(placement, unit);
    if (!state->threshold || age < 4 * state->threshold)
        return GC_YOUNG;
    return age < 16 * state->threshold ? GC_MIDDLE : GC_OLD;
}

static void note_victim(struct placement *placement, const struct superblock *victim)
{
    struct state *state = placement->state;
    if (victim->stream != HOST_SHORT)
        return;
    state->life_sum += placement->superblocks->write_clock - victim->opened_at;
    if (++state->victims >= VICTIMS_A_MEAN)
        *state = (struct state){.threshold = max_u64(1, state->life_sum / VICTIMS_A_MEAN)};
}

static void serialize(struct archive *archive, void *policy_state, uint32_t version)
{
    struct state *state = policy_state;
    (void)version;
    archive_u64(archive, &state->threshold);
    archive_u64(archive, &state->victims);
    archive_u64(archive, &state->life_sum);
}

const struct placement_policy sepbit_placement = {
    .name = "sepbit",
    .help = "two host classes by the last life, and four GC classes by age",
    .lay_out = lay_out,
    .place_write = place_write,
    .place_survivor = place_survivor,
    .note_victim = note_victim,
    .state_bytes = sizeof(struct state),
    .state_version = 1,
    .serialize = serialize,
};
