// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/calibrate/search.h"

#include <stdlib.h>

#include "common/check.h"
#include "tools/calibrate/fit.h"

// A quantity is determined if the standard error of its logarithm is below the first of these. A
// choice is determined if each neighbouring value would cost more by at least the second.
static const double MOST_STANDARD_ERROR = 0.25, LEAST_LEAD = 4;
// A geometry that costs this much more than twice the best will not catch up.
static const double HOPELESS_LAG = 20;
// One more quantity would gain about so much by chance alone (Akaike).
static const double QUANTITY_COST = 2;

enum {
    EVEN_ROWS = ROWS_READS | ROWS_WRITES | ROWS_MIXED,
    MOST_MOVES = 5, // changes of a choice, one after another
    FOLLOWED_NEIGHBOURS = 3,
    MOST_NEIGHBOURS = 24,
};

struct search {
    struct objective objective;
    const struct question *question;
    struct fit fits[GUESS_STARTS]; // the candidates; after each elimination the best is first
    size_t fit_count;
    double rival_costs[UNKNOWNS]; // how much more the best other value of each choice would cost
    struct prediction neighbours[MOST_NEIGHBOURS];
    struct fit followed; // scratch space for the candidate that is being tried
};

static double cost_of(const struct search *search, const struct fit *fit)
{
    return objective_cost(&search->objective, &fit->at);
}

static bool is_hopeless(double cost, double best_cost)
{
    return cost > 2 * best_cost + HOPELESS_LAG;
}

static void show_activity(const struct search *search, const char *activity)
{
    problem_set(&search->objective.bench->activity, "%s", activity);
}

// ---- Eliminating geometries

static void starts_list(struct search *search)
{
    for (unsigned index = 0; index < GUESS_STARTS; index++) {
        struct guess start = guess_start(search->question, index);
        bool is_new = true;
        for (size_t i = 0; i < search->fit_count; i++) {
            const double *values = search->fits[i].at.guess.values;
            is_new &= values[CHANNELS] != start.values[CHANNELS] ||
                      values[DIES_PER_CHANNEL] != start.values[DIES_PER_CHANNEL];
        }
        if (is_new)
            search->fits[search->fit_count++].at.guess = start;
    }
}

// Fits each remaining candidate to these kinds of row for some rounds, sorts them by cost, and
// keeps at most `winners`. Of two that cost the same, the earlier stays ahead.
static void elimination_run(struct search *search, unsigned kinds, unsigned rounds, size_t winners)
{
    struct fit *fits = search->fits;
    search->objective =
        (struct objective){search->objective.bench, kinds, PRECISION_ROUGH, .weight = 1};
    problem_set(&search->objective.bench->activity, "Fitting the times of %zu geometries",
                search->fit_count);
    for (size_t i = 0; i < search->fit_count; i++) {
        fit_descend(&search->objective, &fits[i], rounds);
        search->followed = fits[i];
        size_t place = i;
        for (; place > 0 && cost_of(search, &search->followed) < cost_of(search, &fits[place - 1]);
             place--)
            fits[place] = fits[place - 1];
        fits[place] = search->followed;
    }
    if (search->fit_count > winners)
        search->fit_count = winners;
    while (search->fit_count > 1 &&
           is_hopeless(cost_of(search, &fits[search->fit_count - 1]), cost_of(search, fits)))
        search->fit_count--;
}

// Only a mix of reads and writes shows how many pages a die programs at once. So before the mixed
// rows are taken in, each candidate is joined by copies with fewer and with more planes.
static void planes_vary(struct search *search)
{
    for (size_t i = search->question->is_open[PLANES_PER_DIE] ? search->fit_count : 0; i-- > 0;) {
        struct guess guess;
        for (unsigned index = 0; guess_neighbour(search->question, &search->fits[i].at.guess,
                                                 PLANES_PER_DIE, index, &guess);
             index++) {
            CHECK(search->fit_count < COUNT_OF(search->fits));
            search->fits[search->fit_count] = search->fits[i];
            search->fits[search->fit_count++].at.guess = guess;
        }
    }
}

// ---- Choices

static bool is_policy(enum unknown_number choice)
{
    return unknowns[choice].revealed_by & FEATURE_SKEW;
}

// Predicts the guesses that differ from the best one in a single choice: in a policy while the
// skewed rows count, and otherwise in any other choice. Returns how many there are. `cost_changes`
// gets the cost that the slopes say each could reach, less the cost that they say the best guess
// could.
static size_t neighbours_predict(struct search *search, double *cost_changes)
{
    const struct fit *best = search->fits;
    enum unknown_number choices[MOST_NEIGHBOURS];
    size_t count = 0;
    for (enum unknown_number choice = QUANTITIES; choice < UNKNOWNS; choice++) {
        if (!search->question->is_open[choice] ||
            is_policy(choice) != (bool)(search->objective.kinds & ROWS_SKEWED))
            continue;
        search->rival_costs[choice] = INFINITY;
        struct guess guess;
        for (unsigned i = 0; guess_neighbour(search->question, &best->at.guess, choice, i, &guess);
             i++) {
            CHECK(count < MOST_NEIGHBOURS);
            search->neighbours[count].guess = guess;
            choices[count++] = choice;
        }
    }
    objective_predict(&search->objective, search->neighbours, count);
    double own_cost = fit_best_step(&search->objective, best, &best->at).cost;
    for (size_t i = 0; i < count; i++) {
        const struct prediction *each = &search->neighbours[i];
        cost_changes[i] = each->failure
                              ? INFINITY
                              : fit_best_step(&search->objective, best, each).cost - own_cost;
        search->rival_costs[choices[i]] = fmin(search->rival_costs[choices[i]], cost_changes[i]);
    }
    return count;
}

// Follows the most promising neighbours, and moves to the first that is better. False if none is.
static bool choice_change(struct search *search)
{
    struct fit *best = search->fits, *followed = &search->followed;
    if (best->at.failure)
        return false;
    double cost_changes[MOST_NEIGHBOURS], cost = cost_of(search, best);
    size_t count = neighbours_predict(search, cost_changes);
    for (unsigned tries = 0; count > 0 && tries < FOLLOWED_NEIGHBOURS; tries++) {
        size_t first = 0;
        for (size_t i = 1; i < count; i++)
            first = cost_changes[i] < cost_changes[first] ? i : first;
        if (!is_clear_gain(cost, cost + cost_changes[first]))
            break;
        cost_changes[first] = INFINITY;
        *followed = *best;
        followed->at = search->neighbours[first];
        fit_take_steps(&search->objective, followed);
        if (is_clear_gain(cost, cost_of(search, followed))) {
            *best = *followed;
            return true;
        }
    }
    return false;
}

// ---- The whole search

// The rough model has small errors of its own, but its slopes are good for the fine one.
static void refine(struct search *search)
{
    search->objective.precision = PRECISION_FINE;
    objective_predict(&search->objective, &search->fits->at, 1);
    fit_take_steps(&search->objective, search->fits);
    objective_reweigh(&search->objective, &search->fits->at);
}

// Skewed rows take long, so all that they decide is the policies. Those come before the mixes,
// whose latencies depend on them. Only the fine model can tell them apart, and the weight
// must come from the rows that a wrong policy does not spoil.
static void policies_settle(struct search *search)
{
    if (!search->question->is_open[PLACEMENT] && !search->question->is_open[GC])
        return;
    show_activity(search, "Trying other policies");
    search->objective.kinds |= ROWS_SKEWED;
    fit_descend(&search->objective, search->fits, 1);
    search->objective.kinds &= ~(unsigned)ROWS_SKEWED;
    refine(search);
    search->objective.kinds |= ROWS_SKEWED;
    objective_predict(&search->objective, &search->fits->at, 1);
    for (unsigned moves = 0; moves < MOST_MOVES && choice_change(search);)
        moves++;
    for (size_t i = 1; i < search->fit_count; i++)
        for (enum unknown_number choice = QUANTITIES; choice < UNKNOWNS; choice++)
            if (is_policy(choice))
                search->fits[i].at.guess.values[choice] = search->fits->at.guess.values[choice];
}

static void geometry_choose(struct search *search)
{
    elimination_run(search, EVEN_ROWS, 1, 1);
    show_activity(search, "Trying other geometries");
    fit_descend(&search->objective, search->fits, 1);
}

static void choices_settle(struct search *search)
{
    for (unsigned moves = 0; moves < MOST_MOVES && choice_change(search); moves++)
        fit_descend(&search->objective, search->fits, 1);
}

// Either t-finish or the geometry can explain a tail of reads among writes, and no small step leads
// from one answer to the other. So a second search has no t-finish, and the better is kept.
static void mixes_fit(struct search *search)
{
    elimination_run(search, EVEN_ROWS, 1, 2);
    struct search *rival = check_memory(malloc(sizeof *rival));
    *rival = *search;
    geometry_choose(search);
    choices_settle(search);
    bool has_rival = search->question->is_open[T_FINISH];
    if (has_rival) {
        for (size_t i = 0; i < rival->fit_count; i++)
            rival->fits[i].at.guess.values[T_FINISH] = 0;
        geometry_choose(rival);
        has_rival = !is_hopeless(cost_of(rival, rival->fits), cost_of(search, search->fits));
    }
    if (has_rival)
        choices_settle(rival);

    show_activity(search, "Refining on a larger model");
    refine(search);
    if (has_rival) {
        refine(rival);
        search->objective.weight = rival->objective.weight =
            fmax(search->objective.weight, rival->objective.weight);
        if (cost_of(rival, rival->fits) < cost_of(search, search->fits) + QUANTITY_COST)
            *search = *rival;
    }
    free(rival);
}

static void find_determined(const struct search *search, struct answer *answer)
{
    struct squares_step step = fit_best_step(&search->objective, search->fits, &search->fits->at);
    for (size_t number = 0; number < UNKNOWNS; number++)
        answer->is_determined[number] =
            search->question->is_open[number] &&
            (number < QUANTITIES
                 ? step.standard_errors[number] < MOST_STANDARD_ERROR
                 : search->rival_costs[number] >
                       LEAST_LEAD + (unknowns[number].names ? UNUSUAL_NAME_COST : 0));
}

bool search_run(struct bench *bench, struct answer *answer, struct problem *problem)
{
    struct search *search = check_memory(calloc(1, sizeof *search));
    search->objective.bench = bench;
    search->question = bench->question;
    starts_list(search);
    elimination_run(search, ROWS_READS, 2, 4);
    elimination_run(search, ROWS_READS | ROWS_WRITES, 2, 2);
    policies_settle(search);
    planes_vary(search);
    mixes_fit(search);

    const struct problem *failure = search->fits->at.failure;
    if (!failure) {
        find_determined(search, answer);
        show_activity(search, "Predicting the checks");
        answer->prediction.guess = search->fits->at.guess;
        bench_predict(bench, &answer->prediction, 1, PRECISION_FINE, ROWS_ALL);
    }
    free(search);
    if (failure)
        *problem = *failure;
    return !failure;
}
