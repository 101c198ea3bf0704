// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/schedule/timers.h"

#include "common/check.h"

#include <stdlib.h>

void timers_clear(struct timers *timers)
{
    timers->in_order.head = timers->in_order.tail;
    timers->last_ns = timers->heap_count = 0;
    timers->next_ns = NEVER;
}

void timers_free(struct timers *timers)
{
    ring_free(&timers->in_order);
    free(timers->heap);
}

static NOT_INLINE void heap_add(struct timers *timers, struct timer timer)
{
    if (timers->heap_count == timers->heap_capacity) {
        timers->heap_capacity = 2 * timers->heap_capacity + 64;
        timers->heap =
            check_memory(reallocarray(timers->heap, timers->heap_capacity, sizeof *timers->heap));
    }
    struct timer *heap = timers->heap;
    uint32_t at = timers->heap_count++;
    for (; at > 0 && heap[(at - 1) / 2].time_ns > timer.time_ns; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = timer;
}

static NOT_INLINE struct task *heap_take(struct timers *timers)
{
    struct timer *heap = timers->heap;
    struct task *earliest = heap[0].task;
    struct timer last = heap[--timers->heap_count];
    uint32_t at = 0;
    for (uint32_t child = 1; child < timers->heap_count; child = 2 * at + 1) {
        // The entry just past the end still holds `last`, so reading it is safe, and choosing it
        // stops the descent.
        child += heap[child + 1].time_ns < heap[child].time_ns;
        if (heap[child].time_ns >= last.time_ns)
            break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return earliest;
}

void timers_add(struct timers *timers, struct task *task)
{
    struct timer timer = {task->ready_ns, task};
    timers->next_ns = min_u64(timers->next_ns, timer.time_ns);
    if (timer.time_ns < timers->last_ns) {
        heap_add(timers, timer);
        return;
    }
    *RING_PUSH(&timers->in_order, timer) = timer;
    timers->last_ns = timer.time_ns;
}

static inline uint64_t queue_next_ns(const struct timers *timers)
{
    return ring_count(&timers->in_order) > 0 ? RING_FIRST(&timers->in_order, timer)->time_ns
                                             : NEVER;
}

struct task *timers_take(struct timers *timers)
{
    struct task *task = queue_next_ns(timers) == timers->next_ns
                            ? RING_AT(&timers->in_order, timer, timers->in_order.head++)->task
                            : heap_take(timers);
    timers->next_ns =
        min_u64(queue_next_ns(timers), timers->heap_count > 0 ? timers->heap[0].time_ns : NEVER);
    return task;
}
