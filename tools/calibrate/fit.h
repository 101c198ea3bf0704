// SPDX-License-Identifier: GPL-2.0-or-later
// Fits the quantities of one guess (its continuous settings) to the rows, and leaves its choices
// (the discrete ones) as they are. It minimizes
//
//   cost = weight^2 * sum over rows of (ln(predicted / measured) / noise)^2
//        + sum over quantities of (ln(value / usual) / spread)^2
//        + the cost of unusual names
//
// The last two terms are a prior: they keep a setting near its usual value where the rows say
// little about it. The quantities move by Levenberg's method. A library's optimiser would not
// serve: the cost is noisy and takes seconds, so slopes must be measured over wide steps, in
// parallel, and used many times over.
#pragma once

#include "tools/calibrate/bench.h"
#include "tools/calibrate/least_squares.h"

// The cost of an unusual name for a choice such as `cell` or `gc`. The first name in its list is
// free, the second costs this much, and each later one costs 1 more.
#define UNUSUAL_NAME_COST 3.0

// The objective function. Costs can be compared only while this stays the same.
struct objective {
    struct bench *bench;
    unsigned kinds; // the rows that count, as a mask of `enum row_kind`
    enum precision precision;
    double weight; // of the rows against the prior; 1 if they are as noisy as a real drive's
};

struct fit {
    struct prediction at; // the current guess, and what it predicts
    // The Jacobian: the change of each row's unweighted error with the logarithm of each quantity.
    double slopes[MEASUREMENTS_MOST][SQUARES_MOST_QUANTITIES];
    unsigned slope_rounds; // how often the slopes have been measured
};

void objective_predict(const struct objective *objective, struct prediction *predictions,
                       size_t count);

// The cost of a prediction; INFINITY if its drive could not be simulated.
double objective_cost(const struct objective *objective, const struct prediction *prediction);

// Raises the weight if the rows agree with this drive more closely than their noise would allow.
void objective_reweigh(struct objective *objective, const struct prediction *prediction);

// Whether the cost fell by more than the noise of the simulations could explain.
bool is_clear_gain(double cost_before, double cost_after);

// The best step from `from`, if the errors were linear with this fit's slopes. `from` may have
// other choices than the fit, which gives a cheap estimate of what those could reach.
struct squares_step fit_best_step(const struct objective *objective, const struct fit *fit,
                                  const struct prediction *from);

// Takes a few steps without measuring the slopes again, for as long as the cost falls.
void fit_take_steps(const struct objective *objective, struct fit *fit);

// Measures the slopes and takes steps, so many times.
void fit_descend(const struct objective *objective, struct fit *fit, unsigned rounds);
