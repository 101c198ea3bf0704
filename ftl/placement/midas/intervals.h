// SPDX-License-Identifier: GPL-2.0-or-later
// The update interval distribution of MiDAS: how long a write lives before it is overwritten,
// measured on a sample of the units during one epoch. Times are by the write clock.
#pragma once

#include "common/arithmetic.h"

#include <stdbool.h>

enum {
    INTERVAL_BINS_A_DOUBLING = 8,
    INTERVAL_BINS = 30 * INTERVAL_BINS_A_DOUBLING,
};

struct intervals {
    uint64_t counts[INTERVAL_BINS]; // lives that have ended, by their length
};

// One sampled unit. It is zero until the unit is written in the epoch.
struct interval_stamp {
    uint32_t written_at; // since the epoch began, plus one; 0 once the unit has been trimmed
    uint32_t has_died;   // an earlier version of it has died in this epoch
};

// Counts the end of the unit's life, if it began in this epoch. `now` is since the epoch began.
void intervals_end_life(struct intervals *intervals, struct interval_stamp *stamp, uint64_t now);

// The survival function that the model reads. Each array has a value for the age at which each bin
// starts, and one for the end of the last.
struct survival {
    double alive[INTERVAL_BINS + 1]; // the share of the writes that live at least to that age
    double held[INTERVAL_BINS + 1];  // its integral: the live units that are younger than that age
    double epoch_units;              // the length of the epoch that was measured
};

// Works out the survival function from an epoch's counts. `outliving` is the number of sampled
// units that were written once in the epoch and never died. One unit in `stride` was sampled.
void survival_estimate(struct survival *survival, const struct intervals *intervals,
                       uint64_t outliving, uint64_t stride, uint64_t epoch_units);

// `alive` and `held` at any age, interpolated linearly.
double survival_alive(const struct survival *survival, double age);
double survival_held(const struct survival *survival, double age);

// Splits the writes that outlive an age into a hot and a cold part. A write is hot if its life is
// under 0.7 of the mean life of those writes.
struct heat_split {
    double hot_writes; // the hot part's share of the writes
    double hot_space;  // its share of the space that they occupy
};
struct heat_split survival_split(const struct survival *survival, double age);
