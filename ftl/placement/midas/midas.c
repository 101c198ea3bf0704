// SPDX-License-Identifier: GPL-2.0-or-later
// MiDAS, by Oh et al. (FAST 2024). A filter sends hot writes to a group of their own. All other
// data moves down a chain of groups as it survives GC, and a model sizes those groups. Group n is
// written through stream n.
//
//   midas.c       the hot filter, and the choices for each unit and victim
//   intervals.h   measures how long writes live
//   chain.h       the model that predicts a chain's WA, and the search for the best chain
//   epoch.h       when a chain is planned, applied and given up
#include "ftl/placement/affordable.h"
#include "ftl/placement/midas/epoch.h"

#include <math.h>

// Each unit has a two-bit counter, its heat. A write is hot if it leaves the heat at HEAT_MOST.
enum {
    HEAT_BITS = 2,
    HEAT_MOST = 3,
    UNITS_A_RECORD = 32 / HEAT_BITS,
    STREAMS_LEAST = 3,
};

static void streams_add(struct ssdlab_layout *layout, unsigned count)
{
    ssdlab_add_stream(layout, "hot", -1);
    for (unsigned group = FIRST; group < count; group++)
        ssdlab_add_stream(layout, "group", (int)group);
    ssdlab_send_survivors(layout, SSDLAB_ASK_POLICY);
    layout->record_units = UNITS_A_RECORD;
}

static void lay_out(struct ssdlab_layout *layout)
{
    streams_add(layout, affordable_stream_count(layout, streams_add, "group", STREAMS_LEAST,
                                                MIDAS_STREAMS_MOST));
}

static void start(struct ssdlab_drive *drive)
{
    struct midas *state = drive->state;
    state->stamps = ssdlab_allocate(drive, midas_stamp_count(drive), sizeof *state->stamps);
}

static void serialize(struct ssdlab_drive *drive, struct ssdlab_archive *archive)
{
    struct midas *state = drive->state;
    ssdlab_keep(archive, &state->clock, sizeof *state - offsetof(struct midas, clock));
    ssdlab_keep(archive, state->stamps, midas_stamp_count(drive) * sizeof *state->stamps);
}

// ---- The hot filter

// Adds to a unit's heat, within its range, and returns the result.
static int heat_add(struct ssdlab_drive *drive, uint32_t unit, int change)
{
    uint32_t *record = ssdlab_record(drive, unit), shift = unit % UNITS_A_RECORD * HEAT_BITS;
    int heat = (int)(*record >> shift & HEAT_MOST) + change;
    heat = heat < 0 ? 0 : heat > HEAT_MOST ? HEAT_MOST : heat;
    *record = (*record & ~((uint32_t)HEAT_MOST << shift)) | (uint32_t)heat << shift;
    return heat;
}

// The longest life that counts as short. It is one drive write until it has been measured.
static uint64_t hot_age(const struct ssdlab_drive *drive)
{
    const struct midas *state = drive->state;
    return state->hot_age ? state->hot_age : drive->shape.user_units;
}

// A life is short if it is within a superblock's stay in the hot group. Once in each such time, the
// threshold follows the mean stay of the hot group's victims:
//
//   hot_age = (hot_age + min(mean stay, 2 x hot_age)) / 2
static void threshold_follow(struct ssdlab_drive *drive)
{
    struct midas *state = drive->state;
    if (state->clock < state->window_end || !state->age_count)
        return;
    uint64_t before = hot_age(drive);
    state->hot_age =
        max_u64(1, (before + min_u64(state->age_sum / state->age_count, 2 * before)) / 2);
    state->window_end = state->clock + state->hot_age;
    state->age_sum = state->age_count = 0;
}

// What an overwrite adds to a unit's heat, judged by where its old version lies. In the hot group
// the life was short, which adds 1. In the first group the superblock's age tells: 1 for a short
// life, and -1 for a long one. The age of a later group's data is not known, so that gives 0.
static int heat_change(const struct ssdlab_drive *drive, uint32_t unit)
{
    const struct midas *state = drive->state;
    struct ssdlab_superblock old = ssdlab_superblock(drive, ssdlab_superblock_of(drive, unit));
    uint32_t stream = ssdlab_stream_of(drive, unit);
    if (old.state == SSDLAB_CLOSED && midas_sized_groups(state) &&
        midas_group_of(state, &old) > FIRST)
        return 0;
    if (stream != FIRST)
        return stream == HOT;
    return old.state == SSDLAB_OPEN || ssdlab_write_clock(drive) - old.closed_at <= hot_age(drive)
               ? 1
               : -1;
}

// The filter waits until the drive has been filled once.
static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    struct midas *state = drive->state;
    bool is_hot = false;
    if (++state->clock > drive->shape.user_units) {
        threshold_follow(drive);
        int change = request->holds_data ? heat_change(drive, request->unit) : 0;
        is_hot = heat_add(drive, request->unit, change) == HEAT_MOST;
    }
    epoch_note_write(drive, request->unit, is_hot);
    return is_hot ? HOT : FIRST;
}

static void note_trim(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    epoch_note_trim(drive, request->unit);
}

// ---- GC

// The stream for a victim's survivors: the next in the chain, up to the last. A stream past the end
// of the chain may have been left with an open superblock. That is filled before the last stream's,
// so that it does not hold its space for ever.
static unsigned next_stream(const struct ssdlab_drive *drive,
                            const struct ssdlab_superblock *victim)
{
    const struct midas *state = drive->state;
    unsigned sized = midas_sized_groups(state), group = midas_group_of(state, victim);
    unsigned last = sized ? sized : FIRST;
    if (!sized || state->has_loose_end)
        last += LOOSE_STREAMS - 1;
    last = (unsigned)min_u64(last, drive->stream_count - 1);
    unsigned next = (group < sized ? group : (unsigned)max_u64(victim->stream, sized)) + 1;
    if (next < last)
        return next;
    for (unsigned stream = last + 1; stream < drive->stream_count; stream++)
        if (ssdlab_stream(drive, stream).is_open)
            return stream;
    return last;
}

// A unit that survives was not as hot as it seemed. It loses 2 of its heat in the hot group, and 1
// in the first group.
static unsigned place_survivor(struct ssdlab_drive *drive, uint32_t unit,
                               const struct ssdlab_superblock *victim)
{
    const struct midas *state = drive->state;
    if (victim->stream <= FIRST &&
        (!midas_sized_groups(state) || midas_group_of(state, victim) <= FIRST))
        heat_add(drive, unit, victim->stream == HOT ? -2 : -1);
    return next_stream(drive, victim);
}

static void note_victim(struct ssdlab_drive *drive, const struct ssdlab_superblock *victim)
{
    struct midas *state = drive->state;
    if (victim->stream == HOT) {
        state->age_sum += ssdlab_write_clock(drive) - victim->closed_at;
        state->age_count++;
    }
    epoch_note_victim(drive, victim);
}

// The oldest superblock of the first group that has outgrown its size; or else the best of the last
// group by cost-benefit. Like the authors' simulator, it looks at every closed superblock.
static uint32_t choose_victim(struct ssdlab_drive *drive)
{
    const struct midas *state = drive->state;
    unsigned sized = midas_sized_groups(state);
    uint64_t counts[CHAIN_GROUPS_MOST] = {0};
    uint32_t choices[CHAIN_GROUPS_MOST], id;
    double best_score = 0;
    for (unsigned group = 0; group < CHAIN_GROUPS_MOST; group++)
        choices[group] = SSDLAB_NONE;
    for (uint64_t cursor = 0; (id = ssdlab_next_closed(drive, &cursor)) != SSDLAB_NONE;) {
        struct ssdlab_superblock superblock = ssdlab_superblock(drive, id);
        unsigned group = midas_group_of(state, &superblock);
        counts[group]++;
        if (group < sized) {
            if (choices[group] == SSDLAB_NONE && ssdlab_may_collect(drive, id))
                choices[group] = id;
            continue;
        }
        double age = (double)(ssdlab_write_clock(drive) - superblock.closed_at) + 1;
        double dead = superblock.units - superblock.valid_units;
        double score =
            superblock.valid_units ? dead / superblock.valid_units * sqrt(age) : INFINITY;
        if (score > best_score && ssdlab_may_collect(drive, id)) {
            best_score = score;
            choices[group] = id;
        }
    }
    for (unsigned group = 0; group <= sized; group++)
        if (choices[group] != SSDLAB_NONE &&
            (group == sized || counts[group] > state->groups[group].size))
            return choices[group];
    return ssdlab_emptiest(drive);
}

const struct ssdlab_policy midas_policy = {
    .name = "midas",
    .help = "a hot group, and a chain of groups by age whose sizes a model chooses",
    .counters = {"chains_applied", "chains_cut"},
    .state_bytes = sizeof(struct midas),
    .start = start,
    .serialize = serialize,
    .lay_out = lay_out,
    .place_write = place_write,
    .place_survivor = place_survivor,
    .note_trim = note_trim,
    .note_victim = note_victim,
    .choose_victim = choose_victim,
};
