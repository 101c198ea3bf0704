// SPDX-License-Identifier: GPL-2.0-or-later
// Admission: the controller's memory for data on its way to NAND, and the queue of tasks that wait
// for that memory.
//
// A page of host data needs a slot of the write buffer, and paced GC needs room for the survivors
// that it is about to read. Each makes a claim, and the program that writes the data gives the room
// back when it ends. All claims stand in one queue, in the order in which the firmware made them,
// and none passes another. That keeps the host and GC in step: whichever is ahead waits for the
// other.
//
// The queue cannot deadlock, provided that a claim never asks for more than the whole memory less
// what the pages that have not been sent hold. All the rest is held by programs that were issued
// earlier, and so will come back.
#pragma once

#include "common/ring.h"
#include "ftl/schedule/task.h"

// Slots of the write buffer, and units of room for survivors.
struct room {
    uint64_t slots, units; // for the host's pages, and for GC's units
};

struct claim {
    struct task *task; // that waits for the claim to be granted
    struct room total; // of this claim and all before it
};

// Room is counted in running totals, which only grow. A claim is granted once `given` has reached
// the claim's `total`.
struct admission {
    struct room claimed;      // by all claims so far
    struct room given;        // the whole memory, plus all that has been given back
    struct room wanted;       // the total of the first claim that waits; UINT64_MAX if none does
    struct ring_queue claims; // of struct claim: those that wait
};

// Sets `wanted` after the head of the queue has changed.
static inline void admission_look_ahead(struct admission *admission)
{
    admission->wanted = ring_count(&admission->claims) > 0
                            ? RING_FIRST(&admission->claims, claim)->total
                            : (struct room){UINT64_MAX, UINT64_MAX};
}

// Forgets every claim, and leaves this much room.
static inline void admission_reset(struct admission *admission, struct room room)
{
    admission->claimed = (struct room){0};
    admission->given = room;
    admission->claims.head = admission->claims.tail;
    admission_look_ahead(admission);
}

static inline bool admission_has_queue(const struct admission *admission)
{
    return ring_count(&admission->claims) > 0;
}

static inline bool admission_covers(const struct admission *admission, struct room total)
{
    return total.units <= admission->given.units && total.slots <= admission->given.slots;
}

// Claims room, and makes a held task wait until the claim is granted. A claim of nothing just waits
// for all earlier claims.
static inline void admission_claim(struct admission *admission, struct task *task, struct room room)
{
    bool has_queue = admission_has_queue(admission);
    admission->claimed.slots += room.slots;
    admission->claimed.units += room.units;
    if (!has_queue && admission_covers(admission, admission->claimed))
        return;
    *RING_PUSH(&admission->claims, claim) = (struct claim){task, admission->claimed};
    if (!has_queue)
        admission->wanted = admission->claimed;
    task->unmet++;
}

static inline void admission_give(struct admission *admission, struct room room)
{
    admission->given.slots += room.slots;
    admission->given.units += room.units;
}

static inline bool admission_can_grant(const struct admission *admission)
{
    return admission_covers(admission, admission->wanted);
}

// Grants the first claim, which must be possible, and returns its task.
static inline struct task *admission_grant(struct admission *admission)
{
    struct task *task = RING_FIRST(&admission->claims, claim)->task;
    admission->claims.head++;
    admission_look_ahead(admission);
    return task;
}
