// SPDX-License-Identifier: GPL-2.0-or-later
// A priority queue of the lanes' slots (see lanes.h), ordered by the time at which each comes free.
// A tie goes to the slot that was added first, so lanes share a drive fairly even when requests
// take no time.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/arithmetic.h"

struct slot {
    uint64_t free_ns;
    uint64_t order; // counts up as slots are added, to break ties
    size_t lane;
};

// Most slots are added in the order of their times. Those go through a ring in constant time, and
// only the others through a binary heap. The earliest slot is at the head of one or the other.
struct slots {
    struct slot *ring;
    size_t ring_mask; // the ring's size, a power of two, less 1
    size_t ring_head; // head and tail only grow, and are masked on use
    size_t ring_tail;
    struct slot *heap;
    size_t heap_count;
    uint64_t next_order;
};

// Makes room for `most` slots at a time. Call slots_free() whatever the outcome.
bool slots_init(struct slots *slots, size_t most);
void slots_free(struct slots *slots);

// These two are only for the inline functions below.
void slots_heap_add(struct slots *slots, struct slot slot);
struct slot slots_heap_take(struct slots *slots);

static inline bool slot_is_before(const struct slot *a, const struct slot *b)
{
    return a->free_ns < b->free_ns || (a->free_ns == b->free_ns && a->order < b->order);
}

static inline bool slots_is_empty(const struct slots *slots)
{
    return slots->ring_head == slots->ring_tail && slots->heap_count == 0;
}

// When the first comes free; UINT64_MAX if there is none.
static inline uint64_t slots_next_ns(const struct slots *slots)
{
    uint64_t next_ns = slots->heap_count > 0 ? slots->heap[0].free_ns : UINT64_MAX;
    if (slots->ring_head == slots->ring_tail)
        return next_ns;
    return min_u64(next_ns, slots->ring[slots->ring_head & slots->ring_mask].free_ns);
}

static inline void slots_add(struct slots *slots, uint64_t free_ns, size_t lane)
{
    struct slot slot = {free_ns, slots->next_order++, lane};
    if (slots->ring_head == slots->ring_tail ||
        slots->ring[(slots->ring_tail - 1) & slots->ring_mask].free_ns <= free_ns)
        slots->ring[slots->ring_tail++ & slots->ring_mask] = slot;
    else
        slots_heap_add(slots, slot);
}

// Removes and returns the earliest slot. The queue must not be empty.
static inline struct slot slots_take(struct slots *slots)
{
    const struct slot *first = &slots->ring[slots->ring_head & slots->ring_mask];
    if (slots->heap_count > 0 &&
        (slots->ring_head == slots->ring_tail || slot_is_before(&slots->heap[0], first)))
        return slots_heap_take(slots);
    slots->ring_head++;
    return *first;
}
