// SPDX-License-Identifier: GPL-2.0-or-later
// The adaptive placement measures how long data lives, and from that plans which data shares a
// stream and when each superblock is collected. Read state.h first, for the words. The parts are:
//
//   history, compact   each unit's record of its past, which gives its class
//   life               how fast the units of each class die, at each age
//   cost               from that, the cost of each possible wait, and the best one
//   cluster, streams   which data shares a stream, and which stream it gets
//   plan               runs the three steps above now and then, and writes the routes
//   victims            the choice of victims, which also reveals the price of space
//   run, change        corrections for sequential writers, and for a workload that changes
//
// This file has the work for each unit: update its record, count it in the life tables, and look up
// its route. Where several units share a record, the first of them owns it. Only the owner's writes
// update the record, and the other units borrow it.
#include "ftl/placement/adaptive/change.h"
#include "ftl/placement/adaptive/compact.h"
#include "ftl/placement/adaptive/layout.h"
#include "ftl/placement/adaptive/life.h"
#include "ftl/placement/adaptive/plan.h"
#include "ftl/placement/adaptive/run.h"
#include "ftl/placement/adaptive/serialize.h"
#include "ftl/placement/adaptive/victims.h"

// Does the periodic work that is due at this host write: a census step, a tick, a plan.
static void clock_advance(struct ssdlab_drive *drive)
{
    struct adaptive *state = drive->state;
    uint64_t clock = ssdlab_write_clock(drive);
    if (clock % CENSUS_WRITES == 0)
        life_take_census(drive);
    if (clock - state->ticked_at < adaptive_tick_units(drive))
        return;
    state->now++;
    state->ticked_at = clock;
    if (!adaptive_has_first_rules(drive))
        change_check(&state->watch, state->now);
    if (plan_is_due(drive))
        plan_make(drive);
}

static bool unit_owns_record(const struct ssdlab_drive *drive, uint32_t unit)
{
    return ssdlab_record_index(drive, unit) * drive->record_units == unit;
}

// The history that a unit borrows from the owner of its record. An owner that has outlived its
// usual life is colder than its record says, so its age so far is counted as one more life.
static uint32_t history_borrow(const struct adaptive *state, uint32_t record)
{
    if (history_kind(record) == KIND_NONE)
        return record;
    uint32_t age = history_age(record, state->now);
    return age > class_life_ticks(history_class(record)) ? history_end_life(record, age) : record;
}

// The stream that a route leads to, or that stream's stand-in while the stand-in is still open.
static inline unsigned route_follow(const struct ssdlab_drive *drive, unsigned class,
                                    unsigned route)
{
    const struct adaptive *state = drive->state;
    unsigned count = drive->stream_count, stream = route_stream(state, class, route);
    if (stream >= count)
        return 0;
    uint64_t stand_in = state->streams[stream].stand_in - 1;
    bool stands_in = stand_in < count && ssdlab_stream(drive, (unsigned)stand_in).is_open;
    return stands_in ? (unsigned)stand_in : stream;
}

// Ends the life of the unit's earlier data, and returns the record of the life that begins.
static uint32_t life_renew(struct ssdlab_drive *drive, uint32_t unit, enum kind kind)
{
    struct adaptive *state = drive->state;
    uint32_t *record = ssdlab_record(drive, unit), life;
    if (adaptive_is_compact(drive))
        life = compact_store(drive, unit, life_end(state, compact_load(drive, unit)));
    else if (unit_owns_record(drive, unit))
        life = *record = history_begin_life(life_end(state, *record), kind, state->now);
    else
        return history_begin_life(history_borrow(state, *record), kind, state->now);
    state->tables[history_class(life)].births += COUNT_ONE;
    return life;
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    struct adaptive *state = drive->state;
    clock_advance(drive);
    struct run *run = run_follow(drive, request);
    unsigned class = history_class(life_renew(drive, request->unit, run_kind(run)));
    state->tables[class].writes += COUNT_ONE;
    unsigned stream = run_steer(drive, run, request, route_follow(drive, class, HOST_ROUTE));
    if (adaptive_is_compact(drive))
        compact_note_entry(drive, request->unit, stream, 0);
    return stream;
}

// Estimates the record of a survivor that borrows its record, or whose own was lost in a power cut.
// Its data is at least as old as the time since the victim closed.
static uint32_t record_estimate(struct ssdlab_drive *drive, uint32_t record,
                                const struct ssdlab_superblock *victim)
{
    const struct adaptive *state = drive->state;
    uint64_t ticks = (ssdlab_write_clock(drive) - victim->closed_at) / adaptive_tick_units(drive);
    enum kind kind = history_kind(record);
    if (kind != KIND_NONE && history_age(record, state->now) >= ticks)
        return record;
    return history_begin_life(record, kind == KIND_NONE ? KIND_SCATTER : kind,
                              state->now - min_u64(ticks, AGE_MOST_TICKS));
}

static unsigned place_survivor(struct ssdlab_drive *drive, uint32_t unit,
                               const struct ssdlab_superblock *victim)
{
    struct adaptive *state = drive->state;
    uint32_t *record = ssdlab_record(drive, unit), life = *record;
    if (adaptive_is_compact(drive))
        life = compact_load(drive, unit);
    else if (!unit_owns_record(drive, unit))
        life = record_estimate(drive, life, victim);
    else if (history_kind(life) == KIND_NONE)
        life = *record = record_estimate(drive, life, victim);
    unsigned class = history_class(life), age = rung_of(history_age(life, state->now));
    state->tables[class].rows[age].moves += COUNT_ONE;
    unsigned stream = route_follow(drive, class, age);
    if (adaptive_is_compact(drive)) {
        compact_note_survival(drive, unit, history_age(life, state->now));
        compact_note_entry(drive, unit, stream, history_age(life, state->now));
    }
    return stream;
}

static void note_trim(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    uint32_t *record = ssdlab_record(drive, request->unit);
    if (adaptive_is_compact(drive))
        compact_store(drive, request->unit,
                      life_end(drive->state, compact_load(drive, request->unit)));
    else if (unit_owns_record(drive, request->unit))
        *record = life_end(drive->state, *record);
}

const struct ssdlab_policy adaptive_policy = {
    .name = "adaptive",
    .help = "measures how long data lives, and opens the streams that pay for their space",
    .settings = {{.name = "small-width"},
                 {.name = "temperature-chunk"},
                 {.name = "gc-unit"},
                 {.name = "adaptive-bits"},
                 {.name = "adaptive-rules"}},
    .lay_out = adaptive_lay_out,
    .place_write = place_write,
    .place_survivor = place_survivor,
    .note_trim = note_trim,
    .choose_victim = adaptive_choose_victim,
    .state_bytes = sizeof(struct adaptive),
    .state_version = ADAPTIVE_STATE_VERSION,
    .serialize = adaptive_serialize,
};
