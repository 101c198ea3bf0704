// SPDX-License-Identifier: GPL-2.0-or-later
// Fits the quantities of one guess to the rows, and leaves its choices as they are.
//
// The cost of a drive is the sum of the squares of its errors, each the logarithm of predicted over
// measured in units of its metric's noise, and of how unusual its settings are. The quantities move
// by Levenberg's method. A library's optimiser would not serve: the cost is noisy and takes
// seconds, so slopes must be measured over wide steps, side by side, and used many times over.
#pragma once

#include "tools/calibrate/bench.h"
#include "tools/calibrate/least_squares.h"

// The cost of a choice's second name. The first is the usual one, and each later one costs 1 more.
#define UNUSUAL_NAME_COST 3.0

// How guesses are judged. Costs can be compared only while this stays the same.
struct objective {
    struct bench *bench;
    unsigned kinds; // of the rows that count
    enum precision precision;
    double weight; // of the rows against what is usual; 1 if they are as noisy as a real drive's
};

struct fit {
    struct prediction at;
    double slopes[MEASUREMENTS_MOST][SQUARES_MOST_QUANTITIES]; // of the errors, before the weight
    unsigned slope_rounds;
};

void objective_predict(const struct objective *objective, struct prediction *predictions,
                       size_t count);

// INFINITY if the drive could not be simulated.
double objective_cost(const struct objective *objective, const struct prediction *prediction);

// Raises the weight if the rows agree with this drive more closely than their noise would allow.
void objective_reweigh(struct objective *objective, const struct prediction *prediction);

// A smaller gain may be the noise of the simulations.
bool is_clear_gain(double cost_before, double cost_after);

// The step that the fit's slopes call best from `from`, which may be of another geometry.
struct squares_step fit_best_step(const struct objective *objective, const struct fit *fit,
                                  const struct prediction *from);

// Takes a few steps with the slopes as they are, while they gain.
void fit_take_steps(const struct objective *objective, struct fit *fit);

// Measures the slopes and takes steps, so many times.
void fit_descend(const struct objective *objective, struct fit *fit, unsigned rounds);
