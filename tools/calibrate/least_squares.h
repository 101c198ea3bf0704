// SPDX-License-Identifier: GPL-2.0-or-later
// The best step for quantities whose effect on some errors is known, taking that effect as linear.
//
// Each quantity is also drawn towards a value of its own. So there is a single best step even where
// the errors are too few to show_activity the quantities apart.
#pragma once

#include <stddef.h>

enum {
    SQUARES_MOST_QUANTITIES = 16
};

struct squares {
    size_t errors, quantities;
    const double (*slopes)[SQUARES_MOST_QUANTITIES]; // of each error, by each quantity

    // A quantity that is so far from its own value costs as much as an error of 1.
    double spreads[SQUARES_MOST_QUANTITIES];

    // Above 0 this shortens the step, most of all where the errors hardly ask for one (Levenberg).
    double damping;
};

struct squares_step {
    double changes[SQUARES_MOST_QUANTITIES];
    double cost;                                     // the sum of squares after the step
    double standard_errors[SQUARES_MOST_QUANTITIES]; // how far each could move for a cost of 1, the
                                                     // others following
};

// `offsets` says how far each quantity now lies from its own value.
struct squares_step squares_solve(const struct squares *squares, const double *errors,
                                  const double *offsets);
