// SPDX-License-Identifier: GPL-2.0-or-later
// A first-in, first-out queue of elements of one size, which grows when it is full. It starts
// zeroed.
//
// Elements are found by position, from `head` up to but not including `tail`. Positions only grow,
// so an element keeps its position while it is in the queue. To remove the oldest, add 1 to `head`.
#pragma once

#include "common/inlining.h"

#include <stddef.h>
#include <stdint.h>

// It starts zeroed.
struct ring_queue {
    void *elements;      // room for `capacity` of them
    uint64_t capacity;   // zero, or a power of two
    uint64_t head, tail; // the positions of the oldest element, and of the next to be pushed
};

SELDOM void ring_grow(struct ring_queue *ring, size_t element_bytes);
void ring_free(struct ring_queue *ring);

static inline uint64_t ring_count(const struct ring_queue *ring)
{
    return ring->tail - ring->head;
}

// Pointers to elements are good until the next push.
static inline void *ring_at(const struct ring_queue *ring, uint64_t position, size_t element_bytes)
{
    return (char *)ring->elements + (position & (ring->capacity - 1)) * element_bytes;
}

// Adds an element at the tail, and returns it for the caller to fill in.
static inline void *ring_push(struct ring_queue *ring, size_t element_bytes)
{
    if (ring_count(ring) == ring->capacity)
        ring_grow(ring, element_bytes);
    return ring_at(ring, ring->tail++, element_bytes);
}

// The elements are structs, named by their tag.
#define RING_AT(ring, tag, position) ((struct tag *)ring_at(ring, position, sizeof(struct tag)))
#define RING_FIRST(ring, tag) RING_AT(ring, tag, (ring)->head)
#define RING_PUSH(ring, tag) ((struct tag *)ring_push(ring, sizeof(struct tag)))
