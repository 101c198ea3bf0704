// SPDX-License-Identifier: GPL-2.0-or-later
// An exact histogram: how often each value occurred. It starts zeroed. Add the values, sort it with
// key_table_sort(&tally->table), and then ask about it. Free it with key_table_free().
#pragma once

#include "tools/trace/footprint.h"

struct tally {
    struct key_table table; // from a value to its weight
    uint64_t weight;        // the sum of all the weights
};

// The weight is above zero. False if there is no memory.
static inline bool tally_add(struct tally *tally, uint64_t value, uint64_t weight)
{
    uint64_t *sum = key_table_claim(&tally->table, value);
    if (!sum)
        return false;
    *sum += weight;
    tally->weight += weight;
    return true;
}

// The least value such that at least this share of the weight lies at or below it. The tally must
// not be empty.
uint64_t tally_quantile(const struct tally *tally, double share);

double tally_mean(const struct tally *tally);

// The weight of the values from `least` to `most`.
uint64_t tally_between(const struct tally *tally, uint64_t least, uint64_t most);

// The sum of the largest values, taking no more of them than this weight.
double tally_sum_of_largest(const struct tally *tally, uint64_t weight);

// Fills and sorts a tally of the pages by their number of writes. False if there is no memory.
bool tally_page_writes(struct tally *tally, const struct footprint *footprint, uint64_t page_bytes);
