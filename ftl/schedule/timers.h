// SPDX-License-Identifier: GPL-2.0-or-later
// Timers: the tasks that wait only for their `ready_ns` to come, mostly because their command is
// still in the controller or on the link.
//
// The controller and the link each give out their times in order, and only the slower has a long
// backlog. So a timer that is no earlier than the last in the queue joins that plain queue, and
// only the few others need a heap.
#pragma once

#include "common/ring.h"
#include "ftl/schedule/task.h"
#include "hw/nand/events.h"

struct timer {
    uint64_t time_ns;  // when it is due
    struct task *task; // that waits for it
};

// To set it up, zero it and call timers_clear.
struct timers {
    struct ring_queue in_order;         // of struct timer
    uint64_t last_ns;                   // of the latest to join that queue
    struct timer *heap;                 // binary, with the earliest first
    uint32_t heap_count, heap_capacity; // the timers in `heap`, and its room
    uint64_t next_ns;                   // of the earliest of all, or NEVER
};

void timers_clear(struct timers *timers);
void timers_free(struct timers *timers);

// Adds a timer for the task's `ready_ns`.
void timers_add(struct timers *timers, struct task *task);

// Removes the earliest timer, and returns its task. There must be one.
struct task *timers_take(struct timers *timers);
