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

void judge_predict(const struct judge *judge, struct prediction *predictions, size_t count)
{
    bench_predict(judge->bench, predictions, count, judge->precision, judge->kinds);
}

static bool judge_uses(const struct judge *judge, size_t row)
{
    return judge->bench->question->kinds[row] & judge->kinds;
}

static size_t row_count(const struct judge *judge)
{
    return judge->bench->question->table->count;
}

// Near the drive's limit, a percent less speed can double the latency of a mix. So a large error in
// one counts ever less, or that row alone would steer the search.
static double error_of(const struct judge *judge, const struct prediction *prediction, size_t index)
{
    const struct question *question = judge->bench->question;
    const struct measurement *row = &question->table->rows[index];
    if (!judge_uses(judge, index))
        return 0;
    double error = log(prediction->smooth[index] / row->value) / metrics[row->metric].noise;
    if (question->kinds[index] != ROWS_MIXED || fabs(error) <= LARGE_ERROR)
        return error;
    return copysign(LARGE_ERROR + log1p(fabs(error) - LARGE_ERROR), error);
}

static double errors_cost(const struct judge *judge, const struct prediction *prediction)
{
    double cost = 0;
    for (size_t row = 0; row < row_count(judge); row++)
        cost += pow(error_of(judge, prediction, row), 2);
    return cost;
}

static double offset_of(const struct judge *judge, const struct guess *guess, size_t number)
{
    const struct question *question = judge->bench->question;
    double value = guess->values[number];
    return question->is_open[number] && value > 0 ? log(value / question->usual.values[number]) : 0;
}

static double names_cost(const struct judge *judge, const struct guess *guess)
{
    double cost = 0;
    for (size_t number = QUANTITIES; number < UNKNOWNS; number++)
        if (unknowns[number].names && judge->bench->question->is_open[number] &&
            guess->values[number] > 0)
            cost += UNUSUAL_NAME_COST + guess->values[number] - 1;
    return cost;
}

double judge_cost(const struct judge *judge, const struct prediction *prediction)
{
    if (prediction->failure)
        return INFINITY;
    double cost = pow(judge->weight, 2) * errors_cost(judge, prediction) +
                  names_cost(judge, &prediction->guess);
    for (size_t number = 0; number < QUANTITIES; number++)
        cost += pow(offset_of(judge, &prediction->guess, number) / unknowns[number].spread, 2);
    return cost;
}

void judge_weigh(struct judge *judge, const struct prediction *prediction)
{
    const struct question *question = judge->bench->question;
    int spare_rows = 0;
    unsigned felt = 0; // a bit for each quantity
    for (size_t row = 0; row < row_count(judge); row++) {
        if (!judge_uses(judge, row))
            continue;
        spare_rows++;
        unsigned features = question_load_features(question, question->table->rows[row].load);
        for (size_t number = 0; number < QUANTITIES; number++)
            felt |= (unsigned)(question->is_open[number] && !(unknowns[number].affects & ~features))
                    << number;
    }
    spare_rows -= __builtin_popcount(felt);
    if (spare_rows >= LEAST_SPARE_ROWS && !prediction->failure)
        judge->weight =
            fmin(fmax(sqrt(spare_rows / errors_cost(judge, prediction)), 1), MOST_WEIGHT);
}

bool is_clear_gain(double cost_before, double cost_after)
{
    return cost_after < cost_before * (1 - LEAST_GAIN_SHARE) - LEAST_GAIN;
}

// ---- Steps

// The steps go up and down by turns. Throughput is the least of several limits, and a step in one
// direction alone would never show a limit that is about to be reached.
static void slopes_measure(const struct judge *judge, struct fit *fit)
{
    struct prediction *trials = check_memory(calloc(QUANTITIES, sizeof *trials));
    double step = fit->slope_rounds++ % 2 ? -SLOPE_STEP : SLOPE_STEP;
    for (size_t number = 0; number < QUANTITIES; number++) {
        trials[number].guess = fit->at.guess;
        if (judge->bench->question->is_open[number])
            trials[number].guess.values[number] *= exp(step);
    }
    judge_predict(judge, trials, QUANTITIES);
    for (size_t number = 0; number < QUANTITIES; number++)
        for (size_t row = 0; !trials[number].failure && row < row_count(judge); row++)
            fit->slopes[row][number] =
                (error_of(judge, &trials[number], row) - error_of(judge, &fit->at, row)) / step;
    free(trials);
}

// To weigh the rows more is to give what is usual a wider spread.
static struct squares_step damped_step(const struct judge *judge, const struct fit *fit,
                                       const struct prediction *from, double damping)
{
    double slopes[MEASUREMENTS_MOST][SQUARES_MOST_QUANTITIES];
    struct squares squares = {
        .errors = row_count(judge), .quantities = QUANTITIES, .slopes = slopes, .damping = damping};
    double errors[MEASUREMENTS_MOST], offsets[QUANTITIES];
    for (size_t row = 0; row < squares.errors; row++) {
        errors[row] = error_of(judge, from, row);
        for (size_t number = 0; number < QUANTITIES; number++)
            slopes[row][number] = judge_uses(judge, row) ? fit->slopes[row][number] : 0;
    }
    for (size_t number = 0; number < QUANTITIES; number++) {
        squares.spreads[number] = unknowns[number].spread * judge->weight;
        offsets[number] = offset_of(judge, &from->guess, number);
    }
    struct squares_step step = squares_solve(&squares, errors, offsets);
    step.cost = step.cost * pow(judge->weight, 2) + names_cost(judge, &from->guess);
    return step;
}

struct squares_step fit_best_step(const struct judge *judge, const struct fit *fit,
                                  const struct prediction *from)
{
    return damped_step(judge, fit, from, 0);
}

static double length_of(const struct squares_step *step)
{
    double length = 0;
    for (size_t number = 0; number < QUANTITIES; number++)
        length = fmax(length, fabs(step->changes[number]));
    return length;
}

static struct squares_step step_within(const struct judge *judge, const struct fit *fit,
                                       double longest)
{
    struct squares_step step = fit_best_step(judge, fit, &fit->at);
    for (int power = -4; length_of(&step) > longest; power++)
        step = damped_step(judge, fit, &fit->at, exp2(power));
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
void fit_take_steps(const struct judge *judge, struct fit *fit)
{
    struct prediction *trial = check_memory(malloc(sizeof *trial));
    double longest = LONGEST_STEP;
    for (unsigned steps = 0; steps < MOST_STEPS && !fit->at.failure; steps++) {
        struct squares_step step = step_within(judge, fit, longest);
        trial->guess = guess_moved(fit->at.guess, &step);
        judge_predict(judge, trial, 1);
        double before = judge_cost(judge, &fit->at), after = judge_cost(judge, trial);
        if (after < before)
            fit->at = *trial;
        else
            longest = length_of(&step) / 3;
        if (!is_clear_gain(before, after < before ? after : step.cost))
            break;
    }
    free(trial);
}

void fit_descend(const struct judge *judge, struct fit *fit, unsigned rounds)
{
    judge_predict(judge, &fit->at, 1);
    for (; rounds > 0 && !fit->at.failure; rounds--) {
        slopes_measure(judge, fit);
        fit_take_steps(judge, fit);
    }
}
