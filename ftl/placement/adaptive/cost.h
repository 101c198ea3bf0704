// SPDX-License-Identifier: GPL-2.0-or-later
// What it costs to leave data alone for a while and then collect it.
//
// Costs are in GC copies. A copy costs 1, and a dead unit that is not yet collected costs `price`
// for each tick. So collecting early costs many copies, and collecting late costs much space. Let
// S(a, t) be the share of the units of age a that are still alive t ticks later. The least cost
// that lies ahead of one such unit is then
//
//   V(a) = min over waits T of   price x integral from 0 to T of (1 - S(a, t)) dt    dead space
//                                + S(a, T) x (1 + V(a + T))         a copy, and the unit's future
//
// V(a) depends only on greater ages, so cost_solve works from the oldest age down.
#pragma once

#include "ftl/placement/adaptive/state.h"

// What becomes of data, for each rung of the wait T until its superblock is collected. The outlook
// of several units is the sum of theirs.
struct outlook {
    double alive[RUNGS]; // units that are still alive: S(a, T) for one unit
    double cost[RUNGS];  // the dead space until then, the copies then, and V of the survivors
};

// What cost_solve needs for every class of one plan.
struct cost_model {
    double price;        // of spare space, in copies per unit per tick
    unsigned least_wait; // the shortest wait to consider: a rung, at least 1
    struct ladder_point {
        unsigned rung;    // the rung at or below the sum
        double part;      // how far towards the next rung, as a share of this one's width
    } sums[RUNGS][RUNGS]; // [age][wait]: where their sum falls on the ladder
};

void cost_model_init(struct cost_model *model, double price, unsigned least_wait);

// From a class's hazards (life_hazards), gives for each rung of age the outlook of one unit, and
// the rung of its cheapest wait.
void cost_solve(const struct cost_model *model, const double hazards[RUNGS],
                struct outlook outlooks[RUNGS], unsigned best_waits[RUNGS]);

// Adds `units` times `outlook` to `sum`. The two must not overlap.
void outlook_add(struct outlook *sum, const struct outlook *outlook, double units);

// The rung, from `least_wait` on, at which the cost is least.
unsigned outlook_best_wait(const struct outlook *outlook, unsigned least_wait);

// Patience is the copies that each live unit saves per tick if its collection is put off. This
// gives it for data that has already waited until the rung `wait`, which must be below the last. It
// takes the further delay that saves most per tick.
//
// A superblock is due for collection once price x dead units > patience x live units.
double outlook_patience(const struct outlook *outlook, unsigned wait, double price);

// An approximation of the patience of units that die at random, at the constant rate `hazard`.
double cost_random_patience(double hazard, double price);
