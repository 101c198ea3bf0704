// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/ring.h"

#include "common/check.h"

#include <stdlib.h>
#include <string.h>

void ring_grow(struct ring_queue *ring, size_t element_bytes)
{
    struct ring_queue old = *ring;
    ring->capacity = old.capacity ? 2 * old.capacity : 64;
    ring->elements = check_memory(malloc(ring->capacity * element_bytes));
    for (uint64_t position = old.head; position < old.tail; position++)
        memcpy(ring_at(ring, position, element_bytes), ring_at(&old, position, element_bytes),
               element_bytes);
    free(old.elements);
}

void ring_free(struct ring_queue *ring)
{
    free(ring->elements);
    *ring = (struct ring_queue){0};
}
