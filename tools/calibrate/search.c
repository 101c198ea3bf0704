// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/calibrate/search.h"

#include <stdlib.h>

#include "common/check.h"
#include "tools/calibrate/least_squares.h"

// Quantities are handled as their logarithms.
static const double SLOPE_STEP = 0.2, LONGEST_STEP = 0.9;
// A gain in cost of less than this, and this share, may be noise.
static const double LEAST_GAIN = 0.7, LEAST_GAIN_SHARE = 0.03;
// The cost of a name that is not the usual one.
static const double UNUSUAL_NAME_COST = 3;
// A quantity is determined if the table pins it to within this, and a choice if every other costs
// this much more.
static const double MOST_DOUBT = 0.25, LEAST_LEAD = 4;

enum {
    STARTS = 3,
    FIRST_DESCENTS = 2, // measurements of the slopes, from each start
    MOST_DESCENTS = 3,  // and then from the best, before any choice is changed
    MOST_MOVES = 6,     // changes of a choice
    FOLLOWED_NEIGHBOURS = 3,
    FINE_STEPS = 3,
    MOST_NEIGHBOURS = 24,
};

_Static_assert((int)QUANTITIES <= SQUARES_MOST_QUANTITIES, "");

struct search {
    struct bench *bench;
    const struct question *question;
    enum precision precision;
    struct prediction best;
    double slopes[MEASUREMENTS_MOST][SQUARES_MOST_QUANTITIES]; // 0 for a check or a closed quantity
    unsigned slope_rounds;
    double rival_costs[UNKNOWNS]; // the least that another value of each choice could reach
    struct prediction trials[MOST_NEIGHBOURS];
};

// ---- Costs

static double error_of(const struct search *search, const struct prediction *prediction,
                       size_t index)
{
    const struct measurement *row = &search->question->table->rows[index];
    return row->is_check ? 0
                         : log(prediction->smooth[index] / row->value) / metrics[row->metric].noise;
}

static double offset_of(const struct search *search, const struct guess *guess, size_t number)
{
    const struct question *question = search->question;
    return question->is_open[number] ? log(guess->values[number] / question->usual.values[number])
                                     : 0;
}

static double names_cost(const struct search *search, const struct guess *guess)
{
    double cost = 0;
    for (size_t number = QUANTITIES; number < UNKNOWNS; number++)
        if (unknowns[number].names &&
            guess->values[number] != search->question->usual.values[number])
            cost += UNUSUAL_NAME_COST;
    return cost;
}

static double cost_of(const struct search *search, const struct prediction *prediction)
{
    if (prediction->failure)
        return INFINITY;
    double cost = names_cost(search, &prediction->guess);
    for (size_t row = 0; row < search->question->table->count; row++)
        cost += pow(error_of(search, prediction, row), 2);
    for (size_t number = 0; number < QUANTITIES; number++)
        cost += pow(offset_of(search, &prediction->guess, number) / unknowns[number].spread, 2);
    return cost;
}

static bool is_clear_gain(double before, double after)
{
    return after < before * (1 - LEAST_GAIN_SHARE) - LEAST_GAIN;
}

// ---- Quantities

static void predict(struct search *search, struct prediction *predictions, size_t count)
{
    bench_predict(search->bench, predictions, count, search->precision, false);
}

static void stage_set(struct search *search, const char *stage)
{
    problem_set(&search->bench->stage, "%s, misfit %.1f", stage, cost_of(search, &search->best));
}

// The steps go up and down by turns. Throughput is the least of several limits, and a step in one
// direction alone would never show a limit that is about to be reached.
static void slopes_measure(struct search *search)
{
    const struct prediction *best = &search->best;
    double step = search->slope_rounds++ % 2 ? -SLOPE_STEP : SLOPE_STEP;
    for (size_t number = 0; number < QUANTITIES; number++) {
        search->trials[number].guess = best->guess;
        if (search->question->is_open[number])
            search->trials[number].guess.values[number] *= exp(step);
    }
    predict(search, search->trials, QUANTITIES);
    for (size_t number = 0; number < QUANTITIES; number++) {
        const struct prediction *trial = &search->trials[number];
        for (size_t row = 0; !trial->failure && row < search->question->table->count; row++)
            search->slopes[row][number] =
                (error_of(search, trial, row) - error_of(search, best, row)) / step;
    }
}

static struct squares_step step_from(const struct search *search, const struct prediction *from)
{
    struct squares squares = {.errors = search->question->table->count,
                              .quantities = QUANTITIES,
                              .slopes = search->slopes};
    double errors[MEASUREMENTS_MOST], offsets[QUANTITIES];
    for (size_t row = 0; row < squares.errors; row++)
        errors[row] = error_of(search, from, row);
    for (size_t number = 0; number < QUANTITIES; number++) {
        squares.spreads[number] = unknowns[number].spread;
        offsets[number] = offset_of(search, &from->guess, number);
    }
    struct squares_step step = squares_solve(&squares, errors, offsets);
    step.cost += names_cost(search, &from->guess);
    return step;
}

static struct guess guess_moved(struct guess guess, const struct squares_step *step, double share)
{
    double longest = LONGEST_STEP;
    for (size_t number = 0; number < QUANTITIES; number++)
        longest = fmax(longest, fabs(step->changes[number]));
    for (size_t number = 0; number < QUANTITIES; number++) {
        double value =
            guess.values[number] * exp(share * step->changes[number] * LONGEST_STEP / longest);
        guess.values[number] = fmin(fmax(value, unknowns[number].least), unknowns[number].most);
    }
    return guess;
}

// Takes up to so many steps with the slopes as they are, while they gain. A step that loses is
// tried once more, shorter.
static void steps_take(struct search *search, struct prediction *at, unsigned most)
{
    struct prediction *trial = check_memory(malloc(sizeof *trial));
    for (double share = 1; most > 0; most--) {
        struct squares_step step = step_from(search, at);
        trial->guess = guess_moved(at->guess, &step, share);
        predict(search, trial, 1);
        double before = cost_of(search, at), after = cost_of(search, trial);
        if (after < before)
            *at = *trial;
        if (!is_clear_gain(before, after) && (after < before || share < 1))
            break;
        share = after < before ? share : 0.4;
    }
    free(trial);
}

static void descend(struct search *search, unsigned most_rounds)
{
    // A round that gains nothing may have stepped in the wrong direction to see a limit.
    for (unsigned idle_rounds = 0; most_rounds > 0 && idle_rounds < 2; most_rounds--) {
        double before = cost_of(search, &search->best);
        stage_set(search, "Fitting the times and the spare");
        slopes_measure(search);
        steps_take(search, &search->best, 4);
        idle_rounds = is_clear_gain(before, cost_of(search, &search->best)) ? 0 : idle_rounds + 1;
    }
}

// ---- Choices

struct neighbour {
    enum unknown_number choice;
    double hope; // the cost that the slopes say it can reach
};

static size_t neighbours_predict(struct search *search, struct neighbour *neighbours)
{
    size_t count = 0;
    for (enum unknown_number choice = QUANTITIES; choice < UNKNOWNS; choice++) {
        struct guess guess;
        for (unsigned i = 0;
             search->question->is_open[choice] &&
             guess_neighbour(search->question, &search->best.guess, choice, i, &guess);
             i++) {
            CHECK(count < MOST_NEIGHBOURS);
            search->trials[count].guess = guess;
            neighbours[count++].choice = choice;
        }
    }
    predict(search, search->trials, count);
    for (size_t i = 0; i < count; i++)
        neighbours[i].hope =
            search->trials[i].failure ? INFINITY : step_from(search, &search->trials[i]).cost;
    return count;
}

// Follows the most promising neighbours, and moves to the first that is better. False if none is.
static bool choice_change(struct search *search)
{
    struct neighbour neighbours[MOST_NEIGHBOURS];
    stage_set(search, "Trying other geometries and policies");
    size_t count = neighbours_predict(search, neighbours);
    double cost = cost_of(search, &search->best), own_hope = step_from(search, &search->best).cost;
    for (size_t choice = QUANTITIES; choice < UNKNOWNS; choice++)
        search->rival_costs[choice] = INFINITY;
    for (size_t i = 0; i < count; i++)
        search->rival_costs[neighbours[i].choice] =
            fmin(search->rival_costs[neighbours[i].choice], neighbours[i].hope - own_hope);

    for (unsigned tries = 0; count > 0 && tries < FOLLOWED_NEIGHBOURS; tries++) {
        size_t first = 0;
        for (size_t i = 1; i < count; i++)
            first = neighbours[i].hope < neighbours[first].hope ? i : first;
        if (!is_clear_gain(own_hope, neighbours[first].hope))
            break;
        neighbours[first].hope = INFINITY;
        steps_take(search, &search->trials[first], 4);
        if (is_clear_gain(cost, cost_of(search, &search->trials[first]))) {
            search->best = search->trials[first];
            return true;
        }
    }
    return false;
}

// Too few dies can be made up for by a faster read or by other limits, and from there no small
// change leads to the right drive. So the search starts from several numbers of them.
static void starts_compare(struct search *search)
{
    const struct question *question = search->question;
    struct search *rival = check_memory(malloc(sizeof *rival));
    struct guess start = question->start;
    descend(search, FIRST_DESCENTS);
    for (unsigned i = 1; i < STARTS && question->is_open[DIES_PER_CHANNEL]; i++) {
        struct guess fewer = start;
        if (!guess_neighbour(question, &fewer, DIES_PER_CHANNEL, 1, &start) &&
            !guess_neighbour(question, &fewer, DIES_PER_CHANNEL, 0, &start))
            break;
        *rival = (struct search){.bench = search->bench, .question = question, .best.guess = start};
        predict(rival, &rival->best, 1);
        if (rival->best.failure)
            break;
        descend(rival, FIRST_DESCENTS);
        if (is_clear_gain(cost_of(search, &search->best), cost_of(rival, &rival->best)))
            *search = *rival;
    }
    free(rival);
}

// ---- The whole search

static void judge(const struct search *search, struct answer *answer)
{
    struct squares_step step = step_from(search, &search->best);
    for (size_t number = 0; number < UNKNOWNS; number++)
        answer->is_determined[number] =
            search->question->is_open[number] &&
            (number < QUANTITIES
                 ? step.doubts[number] < MOST_DOUBT
                 : search->rival_costs[number] >
                       LEAST_LEAD + (unknowns[number].names ? UNUSUAL_NAME_COST : 0));
}

// Returns why the search cannot go on, or NULL.
static const struct problem *search_fit(struct search *search, struct answer *answer)
{
    problem_set(&search->bench->stage, "Trying a first guess");
    search->best.guess = search->question->start;
    predict(search, &search->best, 1);
    if (search->best.failure)
        return search->best.failure;
    starts_compare(search);
    descend(search, MOST_DESCENTS);
    for (unsigned moves = 0; moves < MOST_MOVES && choice_change(search); moves++)
        descend(search, 1);

    // The rough model has small errors of its own, but its slopes are good for the fine one.
    stage_set(search, "Refining on a larger model");
    search->precision = PRECISION_FINE;
    predict(search, &search->best, 1);
    if (search->best.failure)
        return search->best.failure;
    steps_take(search, &search->best, FINE_STEPS);
    judge(search, answer);

    stage_set(search, "Predicting the checks");
    answer->prediction.guess = search->best.guess;
    bench_predict(search->bench, &answer->prediction, 1, PRECISION_FINE, true);
    return NULL;
}

bool search_run(struct bench *bench, struct answer *answer, struct problem *problem)
{
    struct search *search = check_memory(calloc(1, sizeof *search));
    search->bench = bench;
    search->question = bench->question;
    const struct problem *failure = search_fit(search, answer);
    free(search);
    if (failure)
        *problem = *failure;
    return !failure;
}
