// SPDX-License-Identifier: GPL-2.0-or-later
// A scheduler chooses what a free die does next. It is one file here and one row of table.c.
//
// The die itself applies read priority and the limit on it, so no scheduler can starve a write by
// favouring reads. The scheduler decides everything else.
#pragma once

#include "hw/nand/operation.h"

#include <stddef.h>

struct scheduler_policy {
    const char *name;
    const char *help;

    // `first` has the oldest ready operation of each queue. `offered` has a bit for each queue that
    // has one and may be chosen; there are at least two. Returns one of those queues.
    enum work_class (*choose)(struct nand_operation *const first[WORK_CLASSES], unsigned offered);
};

extern const struct scheduler_policy *const scheduler_policies[];
extern const size_t scheduler_policy_count;

// NULL if there is none of that name.
const struct scheduler_policy *scheduler_policy_find(const char *name);

// Of the queues in `offered`, at least one, the one whose first operation is oldest.
static inline enum work_class scheduler_oldest(struct nand_operation *const first[WORK_CLASSES],
                                               unsigned offered)
{
    unsigned best = (unsigned)__builtin_ctz(offered);
    for (unsigned left = offered & (offered - 1); left; left &= left - 1) {
        unsigned queue = (unsigned)__builtin_ctz(left);
        best = first[queue]->order < first[best]->order ? queue : best;
    }
    return best;
}
