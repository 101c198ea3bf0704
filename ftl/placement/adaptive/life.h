// SPDX-License-Identifier: GPL-2.0-or-later
// Life tables: for each class and age, how fast units die.
#pragma once

#include "ftl/placement/adaptive/state.h"

enum {
    CENSUS_RECORDS = 16, // in a step: a cache line
    CENSUS_WRITES = 16,  // host units from one step to the next
    // Nothing is taken to live for ever, or every cost would be infinite.
    LIFE_MOST_TICKS = 64 * TICKS_A_DRIVE_WRITE,
};

// Counts the death of the unit, if it was alive, and returns what is left of its record.
uint32_t life_end(struct adaptive *state, uint32_t record);

// Counts a few of the living, since deaths alone say nothing of data that never dies.
void life_take_census(struct ssdlab_drive *drive);

// The ticks of life that one sighting by the census stands for.
double life_sighting_ticks(const struct ssdlab_drive *drive);

// Deaths a tick for each living unit of the class, by rung of age; all above zero.
void life_hazards(const struct life_table *table, unsigned class, double sighting_ticks,
                  double hazards[RUNGS]);

// The share of a class that dies together with what was written with it.
double life_joint_share(const struct life_table *table);

// The life to expect of a unit of this class and age, where nothing has been measured.
double life_guess_ticks(unsigned class, unsigned rung);

// The mean of a number that falls by a constant factor from `start` to `end`.
double life_mean_alive(double start, double end);

// Multiplies every count by `kept` / COUNT_ONE.
void life_fade(struct life_table *table, unsigned kept);
