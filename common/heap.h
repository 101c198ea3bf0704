// SPDX-License-Identifier: GPL-2.0-or-later
// A binary min-heap of numbers, in an array that the caller owns and sizes.
#pragma once

#include <stdint.h>

struct heap {
    uint64_t *keys; // keys[0] is the least, and the children of keys[i] are at 2i + 1 and 2i + 2
    uint32_t count; // of `keys`
};

// The array must have room for one more key.
static inline void heap_push(struct heap *heap, uint64_t key)
{
    uint32_t at = heap->count++;
    for (; at && heap->keys[(at - 1) / 2] > key; at = (at - 1) / 2)
        heap->keys[at] = heap->keys[(at - 1) / 2];
    heap->keys[at] = key;
}

// Removes and returns the least key. The heap must not be empty.
static inline uint64_t heap_pop(struct heap *heap)
{
    uint64_t *keys = heap->keys;
    uint64_t least = keys[0];
    uint64_t last = keys[--heap->count];
    uint32_t at = 0;
    for (uint32_t child = 1; child < heap->count; child = 2 * at + 1) {
        // keys[child + 1] may be just past the heap's end. That place still holds `last`, and if it
        // is chosen the test below ends the loop, so no test of bounds is needed.
        child += keys[child + 1] < keys[child];
        if (keys[child] >= last)
            break;
        keys[at] = keys[child];
        at = child;
    }
    keys[at] = last;
    return least;
}

// Removes and returns the greatest key. It scans every leaf, so it takes linear time. The heap must
// not be empty.
static inline uint64_t heap_pop_most(struct heap *heap)
{
    uint64_t *keys = heap->keys;
    uint32_t at = heap->count - 1;
    for (uint32_t leaf = heap->count / 2; leaf < heap->count; leaf++)
        if (keys[leaf] > keys[at])
            at = leaf;
    uint64_t most = keys[at], last = keys[--heap->count];
    for (; at && keys[(at - 1) / 2] > last; at = (at - 1) / 2)
        keys[at] = keys[(at - 1) / 2];
    keys[at] = last;
    return most;
}
