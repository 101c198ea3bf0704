// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/calibrate/fit.h"

#include <stdlib.h>

#include "common/check.h"

// Quantities are handled as their logarithms, so one that is 0 stays so.
static const double SLOPE_STEP = 0.2, LONGEST_STEP = 0.7;
static const double LEAST_GAIN = 0.7, LEAST_GAIN_SHARE = 0.03;
// The simulations have noise of their own, so no row counts for more than this.
static const double MOST_WEIGHT = 3;
static const double LARGE_ERROR = 3; // in units of the noise

enum {
    MOST_STEPS = 4,
    // Any drive can meet as many rows as it has quantities. Only further ones show the rows' noise.
    LEAST_SPARE_ROWS = 4,
};

_Static_assert((int)QUANTITIES <= SQUARES_MOST_QUANTITIES, "");

// ---- Costs

void objective_predict(const struct objective *objective, struct prediction *predictions,
                       size_t count)
{
    bench_predict(objective->bench, predictions, count, objective->precision, objective->kinds);
}

static bool objective_uses(const struct objective *objective, size_t row)
{
    return objective->bench->question->kinds[row] & objective->kinds;
}

static size_t row_count(const struct objective *objective)
{
    return objective->bench->question->table->count;
}

// A row's error: ln(predicted / measured), in units of its metric's noise. Near the drive's limit,
// one percent less speed can double the latency of a mix of reads and writes. So beyond LARGE_ERROR
// a mixed row's error grows only logarithmically, or that row alone would steer the search.
static double error_of(const struct objective *objective, const struct prediction *prediction,
                       size_t index)
{
    const struct question *question = objective->bench->question;
    const struct measurement *row = &question->table->rows[index];
    if (!objective_uses(objective, index))
        return 0;
    double error = log(prediction->smooth[index] / row->value) / metrics[row->metric].noise;
    if (question->kinds[index] != ROWS_MIXED || fabs(error) <= LARGE_ERROR)
        return error;
    return copysign(LARGE_ERROR + log1p(fabs(error) - LARGE_ERROR), error);
}

static double errors_cost(const struct objective *objective, const struct prediction *prediction)
{
    double cost = 0;
    for (size_t row = 0; row < row_count(objective); row++)
        cost += pow(error_of(objective, prediction, row), 2);
    return cost;
}

// How far a quantity is from its usual value, as ln(value / usual).
static double offset_of(const struct objective *objective, const struct guess *guess, size_t number)
{
    const struct question *question = objective->bench->question;
    double value = guess->values[number];
    return question->is_open[number] && value > 0 ? log(value / question->usual.values[number]) : 0;
}

static double names_cost(const struct objective *objective, const struct guess *guess)
{
    double cost = 0;
    for (size_t number = QUANTITIES; number < UNKNOWNS; number++)
        if (unknowns[number].names && objective->bench->question->is_open[number] &&
            guess->values[number] > 0)
            cost += UNUSUAL_NAME_COST + guess->values[number] - 1;
    return cost;
}

double objective_cost(const struct objective *objective, const struct prediction *prediction)
{
    if (prediction->failure)
        return INFINITY;
    double cost = pow(objective->weight, 2) * errors_cost(objective, prediction) +
                  names_cost(objective, &prediction->guess);
    for (size_t number = 0; number < QUANTITIES; number++)
        cost += pow(offset_of(objective, &prediction->guess, number) / unknowns[number].spread, 2);
    return cost;
}

void objective_reweigh(struct objective *objective, const struct prediction *prediction)
{
    const struct question *question = objective->bench->question;
    int spare_rows = 0;
    unsigned felt = 0; // a bit for each quantity
    for (size_t row = 0; row < row_count(objective); row++) {
        if (!objective_uses(objective, row))
            continue;
        spare_rows++;
        unsigned features = question_load_features(question, question->table->rows[row].load);
        for (size_t number = 0; number < QUANTITIES; number++)
            felt |= (unsigned)(question->is_open[number] && !(unknowns[number].affects & ~features))
                    << number;
    }
    spare_rows -= __builtin_popcount(felt);
    if (spare_rows >= LEAST_SPARE_ROWS && !prediction->failure)
        objective->weight =
            fmin(fmax(sqrt(spare_rows / errors_cost(objective, prediction)), 1), MOST_WEIGHT);
}

bool is_clear_gain(double cost_before, double cost_after)
{
    return cost_after < cost_before * (1 - LEAST_GAIN_SHARE) - LEAST_GAIN;
}

// ---- Steps

// Measures the slopes by finite differences, with one trial for each quantity. The trials step up
// in one round and down in the next. Throughput is the least of several limits, and steps in one
// direction alone would never show a limit that is about to be reached.
static void slopes_measure(const struct objective *objective, struct fit *fit)
{
    struct prediction *trials = check_memory(calloc(QUANTITIES, sizeof *trials));
    double step = fit->slope_rounds++ % 2 ? -SLOPE_STEP : SLOPE_STEP;
    for (size_t number = 0; number < QUANTITIES; number++) {
        trials[number].guess = fit->at.guess;
        if (objective->bench->question->is_open[number])
            trials[number].guess.values[number] *= exp(step);
    }
    objective_predict(objective, trials, QUANTITIES);
    for (size_t number = 0; number < QUANTITIES; number++)
        for (size_t row = 0; !trials[number].failure && row < row_count(objective); row++)
            fit->slopes[row][number] =
                (error_of(objective, &trials[number], row) - error_of(objective, &fit->at, row)) /
                step;
    free(trials);
}

// The solver has no weight for the rows. Multiplying the prior's spreads by the weight gives the
// same step, and the cost is scaled back afterwards.
static struct squares_step damped_step(const struct objective *objective, const struct fit *fit,
                                       const struct prediction *from, double damping)
{
    double slopes[MEASUREMENTS_MOST][SQUARES_MOST_QUANTITIES];
    struct squares squares = {.errors = row_count(objective),
                              .quantities = QUANTITIES,
                              .slopes = slopes,
                              .damping = damping};
    double errors[MEASUREMENTS_MOST], offsets[QUANTITIES];
    for (size_t row = 0; row < squares.errors; row++) {
        errors[row] = error_of(objective, from, row);
        for (size_t number = 0; number < QUANTITIES; number++)
            slopes[row][number] = objective_uses(objective, row) ? fit->slopes[row][number] : 0;
    }
    for (size_t number = 0; number < QUANTITIES; number++) {
        squares.spreads[number] = unknowns[number].spread * objective->weight;
        offsets[number] = offset_of(objective, &from->guess, number);
    }
    struct squares_step step = squares_solve(&squares, errors, offsets);
    step.cost = step.cost * pow(objective->weight, 2) + names_cost(objective, &from->guess);
    return step;
}

struct squares_step fit_best_step(const struct objective *objective, const struct fit *fit,
                                  const struct prediction *from)
{
    return damped_step(objective, fit, from, 0);
}

static double length_of(const struct squares_step *step)
{
    double length = 0;
    for (size_t number = 0; number < QUANTITIES; number++)
        length = fmax(length, fabs(step->changes[number]));
    return length;
}

// Raises the damping until no quantity's logarithm changes by more than `longest`.
static struct squares_step step_within(const struct objective *objective, const struct fit *fit,
                                       double longest)
{
    struct squares_step step = fit_best_step(objective, fit, &fit->at);
    for (int power = -4; length_of(&step) > longest; power++)
        step = damped_step(objective, fit, &fit->at, exp2(power));
    return step;
}

static struct guess guess_moved(struct guess guess, const struct squares_step *step)
{
    for (size_t number = 0; number < QUANTITIES; number++) {
        double value = guess.values[number] * exp(step->changes[number]);
        if (value > 0)
            guess.values[number] = fmin(fmax(value, unknowns[number].least), unknowns[number].most);
    }
    return guess;
}

// A step that loses is tried again, shorter.
void fit_take_steps(const struct objective *objective, struct fit *fit)
{
    struct prediction *trial = check_memory(malloc(sizeof *trial));
    double longest = LONGEST_STEP;
    for (unsigned steps = 0; steps < MOST_STEPS && !fit->at.failure; steps++) {
        struct squares_step step = step_within(objective, fit, longest);
        trial->guess = guess_moved(fit->at.guess, &step);
        objective_predict(objective, trial, 1);
        double before = objective_cost(objective, &fit->at),
               after = objective_cost(objective, trial);
        if (after < before)
            fit->at = *trial;
        else
            longest = length_of(&step) / 3;
        if (!is_clear_gain(before, after < before ? after : step.cost))
            break;
    }
    free(trial);
}

void fit_descend(const struct objective *objective, struct fit *fit, unsigned rounds)
{
    objective_predict(objective, &fit->at, 1);
    for (; rounds > 0 && !fit->at.failure; rounds--) {
        slopes_measure(objective, fit);
        fit_take_steps(objective, fit);
    }
}
