// SPDX-License-Identifier: GPL-2.0-or-later
// Life tables: for each class and age, how fast units die.
//
// That speed is the hazard: the deaths at an age, divided by the ticks that units have spent alive
// at that age. Deaths are counted as they happen. The time spent alive is estimated by a census,
// which keeps visiting the records and notes the age of each live unit that it meets.
#pragma once

#include "ftl/placement/adaptive/state.h"

enum {
    CENSUS_RECORDS = 16, // records visited in one step: a cache line
    CENSUS_WRITES = 16,  // host units from one step to the next
    // Nothing is taken to live for ever, or every cost would be infinite.
    LIFE_MOST_TICKS = 64 * TICKS_A_DRIVE_WRITE,
};

// Counts the death of the unit with this record, if it was alive. Returns the record with that life
// added to its history, and of KIND_NONE.
uint32_t life_end(struct adaptive *state, uint32_t record);

// Takes one step of the census. Call it once every CENSUS_WRITES host units.
void life_take_census(struct ssdlab_drive *drive);

// The ticks that the census takes to visit every record once, which is the time alive that one
// sighting stands for.
double life_sighting_ticks(const struct ssdlab_drive *drive);

// Fills in the hazards of a class by rung of age, in deaths per tick for each live unit. All are
// above zero.
void life_hazards(const struct life_table *table, unsigned class, double sighting_ticks,
                  double hazards[RUNGS]);

// The share of a class's units that die together with the data that was written with them.
double life_joint_share(const struct life_table *table);

// The life to expect of a unit of this class and age, where nothing has been measured.
double life_guess_ticks(unsigned class, unsigned rung);

// The mean, over an interval, of a number that decays exponentially from `start` to `end`.
double life_mean_alive(double start, double end);

// Multiplies every count by `kept` / COUNT_ONE.
void life_fade(struct life_table *table, unsigned kept);
