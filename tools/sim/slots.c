// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/slots.h"

#include <stdlib.h>

bool slots_init(struct slots *slots, size_t most)
{
    size_t ring_size = 1;
    while (ring_size < most)
        ring_size *= 2;
    *slots = (struct slots){
        .ring = calloc(ring_size, sizeof(struct slot)),
        .ring_mask = ring_size - 1,
        .heap = calloc(ring_size, sizeof(struct slot)),
    };
    return slots->ring && slots->heap;
}

void slots_free(struct slots *slots)
{
    free(slots->ring);
    free(slots->heap);
}

void slots_heap_add(struct slots *slots, struct slot slot)
{
    size_t at = slots->heap_count++;
    for (; at > 0 && slot_is_before(&slot, &slots->heap[(at - 1) / 2]); at = (at - 1) / 2)
        slots->heap[at] = slots->heap[(at - 1) / 2];
    slots->heap[at] = slot;
}

struct slot slots_heap_take(struct slots *slots)
{
    struct slot *heap = slots->heap;
    struct slot first = heap[0];
    size_t count = --slots->heap_count;
    struct slot last = heap[count];
    size_t at = 0;
    for (size_t child = 1; child < count; child = 2 * at + 1) {
        child += child + 1 < count && slot_is_before(&heap[child + 1], &heap[child]);
        if (!slot_is_before(&heap[child], &last))
            break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return first;
}
