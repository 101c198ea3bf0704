// SPDX-License-Identifier: GPL-2.0-or-later
// What it costs to leave data alone for a while and then collect it. Costs are in copies: a copy
// is 1, and a dead unit that is not yet collected costs the price of spare space for each tick.
#pragma once

#include "ftl/placement/adaptive/state.h"

// What becomes of data, by the rung of the wait until its superblock is collected. Those of several
// units add up.
struct outlook {
    double alive[RUNGS];
    double cost[RUNGS]; // the dead space until then, the copies then, and all that they cost later
};

struct cost_model {
    double price;
    unsigned least_wait; // a rung, from 1
    struct ladder_point {
        unsigned rung;
        double part;      // of the way to the next
    } sums[RUNGS][RUNGS]; // where an age and a wait, added, fall on the ladder
};

void cost_model_init(struct cost_model *model, double price, unsigned least_wait);

// The outlook of one unit at each age, and its cheapest wait.
void cost_solve(const struct cost_model *model, const double hazards[RUNGS],
                struct outlook outlooks[RUNGS], unsigned best_waits[RUNGS]);

void outlook_add(struct outlook *sum, const struct outlook *outlook, double units);

// The rung, from `least_wait` on, at which the cost is least.
unsigned outlook_best_wait(const struct outlook *outlook, unsigned least_wait);

// What a unit that is alive after `wait` saves a tick if its collection is put off, for as long as
// saves most. The superblock is due when its dead units cost more a tick than its live ones save.
// `wait` is below the last rung.
double outlook_patience(const struct outlook *outlook, unsigned wait, double price);

// About the same, for units that die at random at a constant rate.
double cost_random_patience(double hazard, double price);
