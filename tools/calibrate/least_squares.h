// SPDX-License-Identifier: GPL-2.0-or-later
// One step of regularized linear least squares. It finds the changes x that minimize
//
//   sum of (errors + slopes * x)^2 + sum of ((offsets + x) / spreads)^2 + damping * sum of x^2
//
// The second term draws each quantity towards its usual value. So there is a single best step even
// where the errors are too few to tell the quantities apart.
#pragma once

#include <stddef.h>

enum {
    SQUARES_MOST_QUANTITIES = 16
};

struct squares {
    size_t errors, quantities;                       // how many there are of each
    const double (*slopes)[SQUARES_MOST_QUANTITIES]; // of each error, by each quantity

    // A quantity that is this far from its usual value costs as much as an error of 1.
    double spreads[SQUARES_MOST_QUANTITIES];

    // Above 0 this shortens the step, most of all where the errors hardly ask for one (Levenberg).
    double damping;
};

struct squares_step {
    double changes[SQUARES_MOST_QUANTITIES];
    double cost; // the first two sums, after the step
    // How far each quantity could move for an added cost of 1, if the others were fitted again.
    double standard_errors[SQUARES_MOST_QUANTITIES];
};

// `offsets` says how far each quantity now lies from its usual value.
struct squares_step squares_solve(const struct squares *squares, const double *errors,
                                  const double *offsets);
