// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/life.h"

#include "ftl/placement/adaptive/change.h"
#include "ftl/placement/adaptive/compact.h"

#include <math.h>

enum {
    // The census meets too few units on the first rungs. There, the number alive is worked out from
    // the births and deaths instead.
    YOUNG_RUNGS = 10,
    // In deaths per tick. Higher hazards would drown the rest in rounding.
    HAZARD_MOST = 8,
    // Units no older than this are often born within a tick of each other by mere chance, so their
    // deaths do not count as joint.
    JOINT_AGE_LEAST_TICKS = 8,
};

uint32_t life_end(struct adaptive *state, uint32_t record)
{
    if (history_kind(record) == KIND_NONE)
        return record;
    struct life_table *table = &state->tables[history_class(record)];
    uint64_t *last_dead = &state->last_dead[history_kind(record)];
    uint32_t age = history_age(record, state->now);
    table->rows[rung_of(age)].deaths += COUNT_ONE;
    // A death is joint if this unit and the last of its kind to die were born within a tick of each
    // other. With unsigned wrap-around, `a + 1 - b <= 2` tests |a - b| <= 1.
    if (age > JOINT_AGE_LEAST_TICKS && age + 1 - history_age((uint32_t)*last_dead, state->now) <= 2)
        table->joint_deaths += COUNT_ONE;
    *last_dead = record;
    change_note_death(&state->watch, record, age);
    return change_touches(&state->watch, state->now, age) ? history_end_life_in_doubt(record, age)
                                                          : history_end_life(record, age);
}

// The histories that the census must visit: one for each full record, or for each compact code.
static uint32_t history_count(const struct ssdlab_drive *drive)
{
    return adaptive_is_compact(drive) ? drive->shape.user_units : drive->record_count;
}

static uint64_t census_lines(const struct ssdlab_drive *drive)
{
    return divide_up(history_count(drive), CENSUS_RECORDS);
}

// Step n visits the line that lies frac(n / golden ratio) of the way through the records; the
// constant is 2^64 / golden ratio. That covers the records evenly over any stretch of time, and
// does not fall into step with a sequential writer.
static uint64_t census_first_record(const struct ssdlab_drive *drive, uint64_t step)
{
    return ((step * 0x9e3779b97f4a7c15 >> 32) * census_lines(drive) >> 32) * CENSUS_RECORDS;
}

static void sighting_count(struct adaptive *state, uint32_t record, uint32_t age)
{
    state->tables[history_class(record)].rows[rung_of(age)].sightings += COUNT_ONE;
}

static void compact_census_take(struct ssdlab_drive *drive, uint32_t first, uint32_t end)
{
    struct adaptive *state = drive->state;
    for (uint32_t unit = first; unit < end; unit++) {
        uint32_t record = compact_load(drive, unit);
        if (history_kind(record) != KIND_NONE)
            sighting_count(state, record, history_age(record, state->now));
    }
}

void life_take_census(struct ssdlab_drive *drive)
{
    struct adaptive *state = drive->state;
    uint64_t now = state->now, first = census_first_record(drive, state->census_steps++);
    uint64_t end = min_u64(first + CENSUS_RECORDS, history_count(drive));
    if (adaptive_is_compact(drive)) {
        compact_census_take(drive, (uint32_t)first, (uint32_t)end);
        return;
    }
    __builtin_prefetch(&drive->records[census_first_record(drive, state->census_steps)]);
    for (uint32_t *record = drive->records + first; record < drive->records + end; record++) {
        if (history_kind(*record) == KIND_NONE)
            continue;
        uint32_t age = history_age(*record, now);
        // Cap the age. Otherwise the 16-bit time would wrap around, and the oldest data would pass
        // for new.
        if (age > AGE_MOST_TICKS)
            *record = history_begin_life(*record, history_kind(*record), now - AGE_MOST_TICKS);
        sighting_count(state, *record, age);
    }
}

double life_sighting_ticks(const struct ssdlab_drive *drive)
{
    return (double)(census_lines(drive) * CENSUS_WRITES) / adaptive_tick_units(drive);
}

// The longer a unit has lasted, the longer it is likely to last.
double life_guess_ticks(unsigned class, unsigned rung)
{
    uint32_t usual = class_life_ticks(class);
    return (usual ? usual : TICKS_A_DRIVE_WRITE) + rung_ticks(rung) / 2.0;
}

double life_joint_share(const struct life_table *table)
{
    double deaths = 1;
    for (unsigned rung = 0; rung < RUNGS; rung++)
        deaths += count_load(table->rows[rung].deaths);
    return count_load(table->joint_deaths) / deaths;
}

// Simpson's rule. The value halfway through an exponential decay is sqrt(start x end).
double life_mean_alive(double start, double end)
{
    return (start + 4 * sqrt(start * end) + end) / 6;
}

void life_hazards(const struct life_table *table, unsigned class, double sighting_ticks,
                  double hazards[RUNGS])
{
    double alive = count_load(table->births);
    for (unsigned rung = 0; rung < RUNGS; rung++) {
        double deaths = count_load(table->rows[rung].deaths);
        double lived_ticks = count_load(table->rows[rung].sightings) * sighting_ticks;
        if (rung < YOUNG_RUNGS) {
            double start = alive > deaths ? alive : deaths;
            alive = start - deaths;
            lived_ticks = life_mean_alive(start, alive) * rung_width_ticks(rung);
        }
        // Count one imaginary life of the guessed length, so that a rung with few observations
        // falls back on the guess.
        double hazard = (deaths + 1) / (lived_ticks + life_guess_ticks(class, rung));
        hazards[rung] = (hazard < HAZARD_MOST ? hazard : HAZARD_MOST) + 1.0 / LIFE_MOST_TICKS;
    }
}

void life_fade(struct life_table *table, unsigned kept)
{
    table->writes = table->writes * kept / COUNT_ONE;
    table->births = table->births * kept / COUNT_ONE;
    table->joint_deaths = table->joint_deaths * kept / COUNT_ONE;
    for (struct life_row *row = table->rows; row < table->rows + RUNGS; row++) {
        row->deaths = row->deaths * kept / COUNT_ONE;
        row->sightings = row->sightings * kept / COUNT_ONE;
        row->moves = row->moves * kept / COUNT_ONE;
    }
}
