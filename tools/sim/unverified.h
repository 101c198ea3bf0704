// SPDX-License-Identifier: GPL-2.0-or-later
// The writes that a job with `verify` has yet to read back.
#pragma once

#include "common/ring.h"
#include "tools/sim/source.h"

// It starts zeroed, but for `is_sorted`.
struct unverified {
    // As in fio, a job with a random map reads them in the order of writing. Any other reads them
    // in the order of their addresses, and forgets a write that a later one overlaps.
    bool is_sorted;
    uint64_t count;
    struct ring_queue in_order;
    void *by_address; // a tree of <search.h>
};

void unverified_add(struct unverified *writes, const struct request *write);

// Gives `read` the range of the next one. False if there is none.
bool unverified_take(struct unverified *writes, struct request *read);

void unverified_free(struct unverified *writes);
