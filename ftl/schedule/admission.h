// SPDX-License-Identifier: GPL-2.0-or-later
// The controller's memory for data on its way to NAND, and the queue of those that wait for it.
//
// A page of host data needs a slot of the write buffer, and paced GC needs room for the survivors
// that it is about to read. A program gives both back when it ends. All claims stand in one queue,
// in the order in which the firmware made them, and none passes another. That keeps the host and GC
// in step: whichever is ahead waits for the other.
//
// The queue cannot stall, provided that no claim asks for more than the pages that are still open
// when it is made have left: all the rest is held by programs that were issued before it.
#pragma once

#include "common/ring.h"
#include "ftl/schedule/task.h"

struct claim {
    struct task *task;
    uint32_t buffer_slots, gc_units;
};

struct admission {
    int64_t free_slots, free_units;
    struct ring_queue claims;
};

static inline bool admission_has_queue(const struct admission *admission)
{
    return ring_count(&admission->claims) > 0;
}

static inline bool admission_take(struct admission *admission, struct claim claim)
{
    if (claim.buffer_slots > admission->free_slots || claim.gc_units > admission->free_units)
        return false;
    admission->free_slots -= claim.buffer_slots;
    admission->free_units -= claim.gc_units;
    return true;
}

// Makes the claim's task, which must be held, wait until it is granted. A claim of nothing waits
// only for those before it.
static inline void admission_claim(struct admission *admission, struct claim claim)
{
    if (!admission_has_queue(admission) && admission_take(admission, claim))
        return;
    *RING_PUSH(&admission->claims, claim) = claim;
    claim.task->unmet++;
}

static inline void admission_give(struct admission *admission, uint32_t buffer_slots,
                                  uint32_t gc_units)
{
    admission->free_slots += buffer_slots;
    admission->free_units += gc_units;
}

// Grants the first claim and returns its task, or NULL if it must still wait or there is none.
static inline struct task *admission_grant(struct admission *admission)
{
    if (!admission_has_queue(admission))
        return NULL;
    struct claim first = *RING_FIRST(&admission->claims, claim);
    if (!admission_take(admission, first))
        return NULL;
    admission->claims.head++;
    return first.task;
}
