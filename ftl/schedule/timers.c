// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/schedule/timers.h"

#include "common/check.h"

#include <stdlib.h>

void timers_clear(struct timers *timers)
{
    timers->count = 0;
    timers->next_ns = NEVER;
}

void timers_free(struct timers *timers)
{
    free(timers->heap);
}

void timers_add(struct timers *timers, struct task *task)
{
    if (timers->count == timers->capacity) {
        timers->capacity = 2 * timers->capacity + 64;
        timers->heap =
            check_memory(reallocarray(timers->heap, timers->capacity, sizeof *timers->heap));
    }
    struct timer *heap = timers->heap;
    uint32_t at = timers->count++;
    for (; at > 0 && heap[(at - 1) / 2].time_ns > task->ready_ns; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = (struct timer){task->ready_ns, task};
    timers->next_ns = heap[0].time_ns;
}

struct task *timers_take(struct timers *timers)
{
    struct timer *heap = timers->heap;
    struct task *earliest = heap[0].task;
    struct timer last = heap[--timers->count];
    uint32_t at = 0;
    for (uint32_t child = 1; child < timers->count; child = 2 * at + 1) {
        // One past the end still holds `last`, which stops the descent by itself.
        child += heap[child + 1].time_ns < heap[child].time_ns;
        if (heap[child].time_ns >= last.time_ns)
            break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    timers->next_ns = timers->count ? heap[0].time_ns : NEVER;
    return earliest;
}
