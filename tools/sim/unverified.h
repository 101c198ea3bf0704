// SPDX-License-Identifier: GPL-2.0-or-later
// The writes that a job with `verify` has yet to read back.
#pragma once

#include "common/ring.h"
#include "tools/sim/source.h"

// It starts zeroed, but for `is_sorted`.
struct unverified {
    // As in fio, a job with a random map reads its writes back in the order of writing. Any other
    // job sets this: it reads them in order of address, and forgets a write that a later one
    // overlaps.
    bool is_sorted;
    uint64_t count;
    struct ring_queue in_order; // the writes, unless `is_sorted`
    void *by_address;           // the writes if `is_sorted`, in a tree of <search.h>
};

void unverified_add(struct unverified *writes, const struct request *write);

// Removes the next write, and gives its range to `read`. False if there is none.
bool unverified_take(struct unverified *writes, struct request *read);

void unverified_free(struct unverified *writes);
