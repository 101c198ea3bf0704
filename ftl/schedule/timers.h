// SPDX-License-Identifier: GPL-2.0-or-later
// The tasks that wait only for a time to come. They are those whose command is still in the
// controller or on the link.
//
// Each of those stages gives out its times in order, and only the slowest has a long backlog. So a
// timer that is later than all before it joins a plain queue, and the few others go into a heap.
#pragma once

#include "common/ring.h"
#include "ftl/schedule/task.h"
#include "hw/nand/events.h"

struct timer {
    uint64_t time_ns;
    struct task *task;
};

// It starts zeroed, but for `next_ns`, which timers_clear sets.
struct timers {
    struct ring_queue in_order; // of struct timer
    uint64_t last_ns;           // of the latest to join that queue
    struct timer *heap;         // binary, with the earliest first
    uint32_t heap_count, heap_capacity;
    uint64_t next_ns; // of the earliest of all, or NEVER
};

void timers_clear(struct timers *timers);
void timers_free(struct timers *timers);

// For the task's `ready_ns`.
void timers_add(struct timers *timers, struct task *task);

// There must be one.
struct task *timers_take(struct timers *timers);
