// SPDX-License-Identifier: GPL-2.0-or-later
// --run=steady: the rule that says when WA has settled. docs/reference/results.md explains it.
//
// A run is made of rounds of growing length, and each round has a result of its own. After each,
// the caller passes that result to steady_add_round and asks steady_goes_on. The run ends with the
// first round that satisfies the rule, and only that round is reported.
#pragma once

#include "tools/result/json.h"

enum {
    STEADY_MOST_ROUNDS = 64,
    // The run gives up once the host has written the capacity this many times.
    STEADY_MOST_CAPACITIES = 1024,
};

struct steady_round {
    double written_bytes; // by the host
    double wa;
    double margin; // half the width of the WA's 95% confidence interval; NAN if that is not known
    bool gc_ran;
};

// It starts zeroed.
struct steady {
    struct steady_round rounds[STEADY_MOST_ROUNDS];
    size_t count;
    double user_bytes;    // the drive's capacity
    bool has_whole_loops; // set by the caller if each round is a whole number of loops of a trace
    bool is_of_stack; // set by the caller to judge each result's `stack_wa` in place of its `wa`
    double first_most_erases; // the largest erase count at the end of the first round
    // The drive was aged, and some block may not have been erased since the first round, so it may
    // still hold what the ageing wrote.
    bool has_aged_data;
};

// The length of a round, as a multiple of the first, which is round 0. After round n the run is
// sqrt(2)^n times as long as the first round, so every two rounds double it.
double steady_round_length(size_t round);

// Takes the result of the next round.
void steady_add_round(struct steady *steady, struct json_object *result);

// Whether the last round satisfies the rule. If not, `why` says which part of it failed.
bool steady_has_settled(const struct steady *steady, struct problem *why);

// Whether another round should follow, in a run of at most `most_rounds`. If WA has not settled and
// none should, `why` says what it lacked.
bool steady_goes_on(const struct steady *steady, size_t most_rounds, struct problem *why);

// A line for people, about the last round.
struct problem steady_progress(const struct steady *steady);

// Adds the member `steady` to the last round's result. If WA has not settled it also adds a
// warning, which ends with the sentence `advice`.
void steady_describe(const struct steady *steady, size_t most_rounds, const char *advice,
                     struct json_object *result);
