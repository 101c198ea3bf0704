// SPDX-License-Identifier: GPL-2.0-or-later
// The tasks that wait only for a time to come: a binary heap, with the earliest first. They are
// those whose command is still in the controller or on the link.
#pragma once

#include "ftl/schedule/task.h"
#include "hw/nand/events.h"

// It starts zeroed, but for `next_ns`, which timers_clear sets.
struct timers {
    struct timer {
        uint64_t time_ns;
        struct task *task;
    } * heap;
    uint32_t count, capacity;
    uint64_t next_ns; // of the earliest, or NEVER
};

void timers_clear(struct timers *timers);
void timers_free(struct timers *timers);

// For the task's `ready_ns`.
void timers_add(struct timers *timers, struct task *task);

// There must be one.
struct task *timers_take(struct timers *timers);
