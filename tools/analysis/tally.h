// SPDX-License-Identifier: GPL-2.0-or-later
// How often each value occurred. It starts zeroed; add to it, then sort it, then ask.
#pragma once

#include "tools/trace/footprint.h"

struct tally {
    struct key_table table; // a value, to its weight
    uint64_t weight;        // of all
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

// The least value that at least this share of the weight does not exceed. There must be one.
uint64_t tally_quantile(const struct tally *tally, double share);

double tally_mean(const struct tally *tally);

// The weight of the values from `least` to `most`.
uint64_t tally_between(const struct tally *tally, uint64_t least, uint64_t most);

// The sum of the largest values, taking no more of them than this weight.
double tally_sum_of_largest(const struct tally *tally, uint64_t weight);

// Fills and sorts a tally of the pages by their number of writes. False if there is no memory.
bool tally_page_writes(struct tally *tally, const struct footprint *footprint, uint64_t page_bytes);
