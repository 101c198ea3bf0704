// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/result/steady.h"

#include <math.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/quantity.h"
#include "tools/result/figure.h"
#include "tools/result/warnings.h"

enum {
    // The latest rounds whose WA must agree. The first and the last of them lie a doubling of the
    // run apart.
    COMPARED_ROUNDS = 3,
    // The latest rounds that are averaged if WA wanders about a level; see wandering_margin().
    WANDERING_ROUNDS = 5,
    // A few rounds can agree by chance while WA drifts. The trend is taken over three doublings.
    TREND_ROUNDS = 7,
    // WA can stand still before it has begun to change, as on a drive that is filling up. So the
    // host must have written the capacity this many times before the rounds that are compared.
    LEAST_CAPACITIES_BEFORE = 2,
    // Ageing leaves dead units among data that the workload may never touch. GC comes to those
    // late, so WA stands still at first and then falls for a long time.
    LEAST_CAPACITIES_BESIDE_AGED_DATA = 32,
    LEAST_BATCHES = 5,
    MOST_BATCHES = 10,
};

// These three are shares of the last round's WA. The first limits both the difference between the
// compared rounds and the trend for each doubling. A run ten times as long has 3.3 more doublings,
// so a WA that went on drifting at this rate would move by less than 3%.
static const double MOST_SPREAD = 0.009;
static const double MOST_MARGIN = 0.01;
static const double MOST_WANDERING_MARGIN = 0.02;

// Student's t for a two-sided 95% interval, indexed by the number of values.
static const double student_t[MOST_BATCHES + 1] = {
    [LEAST_BATCHES] = 2.776, 2.571, 2.447, 2.365, 2.306, 2.262};

double steady_round_length(size_t round)
{
    return round == 0 ? 1 : pow(M_SQRT2, (double)round - 1) * (M_SQRT2 - 1);
}

// Half the width of the 95% confidence interval of a round's WA, by the method of batch means. The
// round is cut into n batches, each long enough to be nearly independent of the last. A batch's
// residual is the bytes that it programmed, less WA times the bytes that the host wrote in it. Then
//   margin = t * sqrt(sum of squared residuals * n / (n - 1)) / all host bytes
// NAN if the round has too few samples.
static double margin_of(struct json_object *result)
{
    struct json_object *series = json_get_array(result, "series");
    size_t rows = json_length(series), batches = min_u64(rows, MOST_BATCHES);
    if (batches < LEAST_BATCHES)
        return NAN;
    double wa = json_get_number(result, "wa"), squares = 0, written = 0, programmed = 0;
    for (size_t batch = 1; batch <= batches; batch++) {
        struct json_object *end = json_object_array_get_idx(series, batch * rows / batches - 1);
        double now_written = json_get_number(end, "host_bytes_written");
        double now_programmed = json_get_number(end, "nand_bytes_programmed");
        squares += pow(now_programmed - programmed - wa * (now_written - written), 2);
        written = now_written;
        programmed = now_programmed;
    }
    return student_t[batches] * sqrt(squares * (double)batches / (double)(batches - 1)) / written;
}

void steady_add_round(struct steady *steady, struct json_object *result)
{
    CHECK(steady->count < STEADY_MOST_ROUNDS);
    steady->user_bytes = json_get_number(result, "user_bytes");
    struct amount age = {0};
    quantity_parse_amount(json_get_text(json_get_object(result, "settings"), "age"), &age,
                          &(struct problem){0});
    if (steady->count == 0)
        steady->first_most_erases = json_get_number(result, "erase_count_most");
    steady->has_aged_data =
        (age.bytes > 0 || age.drives > 0) &&
        json_get_number(result, "erase_count_least") <= steady->first_most_erases;
    double wa = json_get_number(result, steady->is_of_stack ? "stack_wa" : "wa");
    steady->rounds[steady->count++] = (struct steady_round){
        .written_bytes = json_get_number(result, "host_bytes_written"),
        .wa = wa,
        .margin =
            margin_of(result) * (steady->is_of_stack ? wa / json_get_number(result, "wa") : 1),
        .gc_ran = json_get_number(result, "blocks_erased") > 0,
    };
}

// What the host wrote in the first so many rounds, as a multiple of the capacity.
static double capacities_written(const struct steady *steady, size_t rounds)
{
    double bytes = 0;
    for (size_t i = 0; i < rounds; i++)
        bytes += steady->rounds[i].written_bytes;
    return bytes / steady->user_bytes;
}

// Whether the last so many rounds are late enough to judge by.
static bool check_rounds(const struct steady *steady, size_t rounds, struct problem *why)
{
    size_t first = steady->count - min_u64(steady->count, rounds);
    if (!(capacities_written(steady, first) >= LEAST_CAPACITIES_BEFORE))
        return problem_set(why, "the host has written too little");
    if (steady->has_aged_data &&
        capacities_written(steady, first) < LEAST_CAPACITIES_BESIDE_AGED_DATA)
        return problem_set(why, "GC has yet to reach some of what the ageing wrote");
    for (size_t i = first; i < steady->count; i++)
        if (!steady->rounds[i].gc_ran || isnan(steady->rounds[i].wa))
            return problem_set(why, "GC has not run in each of the last three rounds");
    return true;
}

// Whether the compared rounds agree, and the last one's confidence interval is narrow enough.
static bool is_constant(const struct steady *steady, struct problem *why)
{
    const struct steady_round *last = &steady->rounds[steady->count - 1];
    double least = INFINITY, most = 0;
    for (const struct steady_round *round = last + 1 - COMPARED_ROUNDS; round <= last; round++) {
        least = fmin(least, round->wa);
        most = fmax(most, round->wa);
    }
    if (most - least > MOST_SPREAD * last->wa)
        return problem_set(why, "the last three rounds differ by %.1f%%",
                           100 * (most - least) / last->wa);
    return last->margin <= MOST_MARGIN * last->wa ||
           problem_set(why, "the confidence interval is wider than 1%% each way");
}

// Fits a straight line to WA against the doublings of the run, by least squares, and tests its
// slope.
static bool has_no_trend(const struct steady *steady, struct problem *why)
{
    size_t count = min_u64(steady->count, TREND_ROUNDS);
    const struct steady_round *rounds = &steady->rounds[steady->count - count];
    double moment = 0, spread = 0;
    for (size_t i = 0; i < count; i++) {
        double doublings = ((double)i - (double)(count - 1) / 2) / 2; // from the middle
        moment += doublings * rounds[i].wa;
        spread += doublings * doublings;
    }
    double trend = moment / spread / rounds[count - 1].wa;
    return fabs(trend) <= MOST_SPREAD ||
           problem_set(why, "WA is %s by %.1f%% with each doubling of the run",
                       trend > 0 ? "rising" : "falling", 100 * fabs(trend));
}

// Under a file system WA may never be constant, but wander about a level. This estimates the level
// as the mean of the last few rounds. It returns a margin round the last round's WA that covers the
// level's whole confidence interval, or NAN if that margin is too wide.
static double wandering_margin(const struct steady *steady)
{
    if (!check_rounds(steady, WANDERING_ROUNDS, &(struct problem){0}))
        return NAN;
    const struct steady_round *rounds = &steady->rounds[steady->count - WANDERING_ROUNDS];
    const struct steady_round *last = &rounds[WANDERING_ROUNDS - 1];
    double mean = 0, squares = 0;
    for (size_t i = 0; i < WANDERING_ROUNDS; i++)
        mean += rounds[i].wa / WANDERING_ROUNDS;
    for (size_t i = 0; i < WANDERING_ROUNDS; i++)
        squares += pow(rounds[i].wa - mean, 2);
    double error = sqrt(squares / (WANDERING_ROUNDS - 1) / WANDERING_ROUNDS);
    double margin = student_t[WANDERING_ROUNDS] * error + fabs(last->wa - mean);
    // In a looped trace the batches differ because the trace's parts do. That says nothing about
    // the WA of a whole loop, so their margin is left out.
    if (!steady->has_whole_loops)
        margin = fmax(margin, last->margin);
    return margin <= MOST_WANDERING_MARGIN * last->wa ? margin : NAN;
}

// Half the width of the last round's interval, or NAN if WA has not settled.
static double settled_margin(const struct steady *steady, struct problem *why)
{
    if (!check_rounds(steady, COMPARED_ROUNDS, why) || !has_no_trend(steady, why))
        return NAN;
    return is_constant(steady, why) ? steady->rounds[steady->count - 1].margin
                                    : wandering_margin(steady);
}

bool steady_has_settled(const struct steady *steady, struct problem *why)
{
    return !isnan(settled_margin(steady, why));
}

// What the host wrote in a round, for each length of the first round.
static double pace_of(const struct steady *steady, size_t round)
{
    return steady->rounds[round].written_bytes / steady_round_length(round);
}

// What the host will have written before the last three rounds, if it goes on as in the busier of
// the latest two. One round is too little to go by, because it may fall between two bursts of
// writes, such as a database's compactions.
static double capacities_to_expect(const struct steady *steady, size_t most_rounds)
{
    double pace = fmax(pace_of(steady, steady->count - 2), pace_of(steady, steady->count - 1));
    double capacities = capacities_written(steady, steady->count);
    for (size_t round = steady->count; round + COMPARED_ROUNDS < most_rounds; round++)
        capacities += pace * steady_round_length(round) / steady->user_bytes;
    return capacities;
}

bool steady_goes_on(const struct steady *steady, size_t most_rounds, struct problem *why)
{
    if (steady_has_settled(steady, why) || steady->count >= most_rounds ||
        capacities_written(steady, steady->count) >= STEADY_MOST_CAPACITIES)
        return false;
    return steady->count < 2 ||
           capacities_to_expect(steady, most_rounds) >= LEAST_CAPACITIES_BEFORE ||
           problem_set(why, "the workload writes too little for WA to settle in %zu rounds",
                       most_rounds);
}

struct problem steady_progress(const struct steady *steady)
{
    struct problem line, why;
    problem_set(&line, "round %zu, %.1fx written, WA %s: %s", steady->count,
                capacities_written(steady, steady->count),
                figure_number(steady->rounds[steady->count - 1].wa, 3).text,
                steady_has_settled(steady, &why) ? "settled" : why.text);
    return line;
}

void steady_describe(const struct steady *steady, size_t most_rounds, const char *advice,
                     struct json_object *result)
{
    const struct steady_round *last = &steady->rounds[steady->count - 1];
    struct problem why;
    double margin = settled_margin(steady, &why);
    bool has_settled = !isnan(margin);
    struct json_object *member = json_add_object(result, "steady");
    json_object_object_add(member, "settled", json_object_new_boolean(has_settled));
    if (steady->is_of_stack)
        json_add_text(member, "of", "stack_wa");
    // An interval says nothing of a WA that is still moving.
    json_add_real(member, "wa_low", last->wa - margin);
    json_add_real(member, "wa_high", last->wa + margin);
    json_add_real(member, "capacities_written", capacities_written(steady, steady->count));
    struct json_object *rounds = json_add_array(member, "rounds");
    for (const struct steady_round *round = steady->rounds; round <= last; round++) {
        struct json_object *row = json_add_object(rounds, NULL);
        json_add_count(row, "host_bytes_written", (uint64_t)fmax(round->written_bytes, 0));
        json_add_real(row, "wa", round->wa);
    }

    // The rule has looked at more than these warnings can, and its verdict replaces theirs.
    warnings_withdraw_unsettled(result);
    if (has_settled)
        return;
    steady_goes_on(steady, most_rounds, &why);
    result_warn(result, "steady_gave_up",
                "WA had not settled when the run gave up, after writing the capacity %.1f times: "
                "%s. These are the figures of its last round. %s",
                capacities_written(steady, steady->count), why.text, advice);
}
