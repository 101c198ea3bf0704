// SPDX-License-Identifier: GPL-2.0-or-later
// SepBIT separates data by its inferred block invalidation time: when it will probably die. A host
// write is expected to live as long as the version that it replaces, and a survivor to live the
// longer, the older it is. Both are measured against a threshold L.
//
// Time is the write clock, and a unit's record is the low 32 bits of the clock at its last write.
#include "common/arithmetic.h"

#include <ssdlab/policy.h>

// The streams.
enum {
    HOST_SHORT, // overwrites of data that lived less than L, and less than the live units
    HOST_LONG,  // all other host writes
    GC_SHORT,   // survivors of HOST_SHORT
    GC_YOUNG,   // other survivors, younger than 4 L
    GC_MIDDLE,  // younger than 16 L
    GC_OLD,     // the rest
    CLASSES
};
enum {
    VICTIMS_A_MEAN = 16 // L is renewed after this many victims of HOST_SHORT
};

struct state {
    uint64_t threshold; // L: the mean life of a HOST_SHORT superblock; 0 stands for infinite
    uint64_t victims;   // of HOST_SHORT, since L was last renewed
    uint64_t life_sum;  // the sum of their lives, from opening to collection
};

static void lay_out(struct ssdlab_layout *layout)
{
    for (int class = 0; class < CLASSES; class ++)
        ssdlab_add_stream(layout, "class", class);
    ssdlab_send_survivors(layout, SSDLAB_ASK_POLICY);
    layout->streams[HOST_SHORT].survivors_to = GC_SHORT;
    layout->fan_out = 3;
    layout->record_units = 1;
}

static uint64_t unit_age(const struct ssdlab_drive *drive, uint32_t unit)
{
    return (uint32_t)ssdlab_write_clock(drive) - drive->records[unit];
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    const struct state *state = drive->state;
    uint64_t life = unit_age(drive, request->unit);
    drive->records[request->unit] = (uint32_t)ssdlab_write_clock(drive);
    bool was_short = request->holds_data && (!state->threshold || life < state->threshold) &&
                     life < ssdlab_live_units(drive);
    return was_short ? HOST_SHORT : HOST_LONG;
}

static unsigned place_survivor(struct ssdlab_drive *drive, uint32_t unit,
                               const struct ssdlab_superblock *victim)
{
    (void)victim;
    const struct state *state = drive->state;
    uint64_t age = unit_age(drive, unit);
    if (!state->threshold || age < 4 * state->threshold)
        return GC_YOUNG;
    return age < 16 * state->threshold ? GC_MIDDLE : GC_OLD;
}

static void note_victim(struct ssdlab_drive *drive, const struct ssdlab_superblock *victim)
{
    struct state *state = drive->state;
    if (victim->stream != HOST_SHORT)
        return;
    state->life_sum += ssdlab_write_clock(drive) - victim->opened_at;
    if (++state->victims >= VICTIMS_A_MEAN)
        *state = (struct state){.threshold = max_u64(1, state->life_sum / VICTIMS_A_MEAN)};
}

static void serialize(struct ssdlab_drive *drive, struct ssdlab_archive *archive)
{
    struct state *state = drive->state;
    ssdlab_keep_u64(archive, &state->threshold);
    ssdlab_keep_u64(archive, &state->victims);
    ssdlab_keep_u64(archive, &state->life_sum);
}

const struct ssdlab_policy sepbit_policy = {
    .name = "sepbit",
    .help = "two host classes by the last life, and four GC classes by age",
    .lay_out = lay_out,
    .place_write = place_write,
    .place_survivor = place_survivor,
    .note_victim = note_victim,
    .state_bytes = sizeof(struct state),
    .serialize = serialize,
};
