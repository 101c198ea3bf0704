// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/unverified.h"

#include <search.h>
#include <stdlib.h>

#include "common/check.h"

struct extent {
    uint64_t start, end;
};

// Orders extents by address. Two that overlap compare as equal, so a search finds any write that a
// new one overlaps.
static int compare_extents(const void *one, const void *other)
{
    const struct extent *a = one, *b = other;
    return a->end <= b->start ? -1 : b->end <= a->start;
}

// <search.h> has no call that finds a tree's least element. A search with this comparison goes left
// at every node, and so leaves that element in its key.
static int go_left(const void *key, const void *node)
{
    *(const void **)key = node;
    return -1;
}

static void tree_remove(struct unverified *writes, struct extent *extent)
{
    tdelete(extent, &writes->by_address, compare_extents);
    free(extent);
    writes->count--;
}

void unverified_add(struct unverified *writes, const struct request *write)
{
    struct extent extent = {write->offset_bytes, write->offset_bytes + write->length_bytes};
    writes->count++;
    if (!writes->is_sorted) {
        *RING_PUSH(&writes->in_order, extent) = extent;
        return;
    }
    for (struct extent **old; (old = tfind(&extent, &writes->by_address, compare_extents));)
        tree_remove(writes, *old);
    struct extent *kept = check_memory(malloc(sizeof *kept));
    *kept = extent;
    check_memory(tsearch(kept, &writes->by_address, compare_extents));
}

bool unverified_take(struct unverified *writes, struct request *read)
{
    if (writes->count == 0)
        return false;
    struct extent extent;
    if (writes->is_sorted) {
        struct extent *lowest = NULL;
        tfind(&lowest, &writes->by_address, go_left);
        CHECK(lowest);
        extent = *lowest;
        tree_remove(writes, lowest);
    } else {
        extent = *RING_AT(&writes->in_order, extent, writes->in_order.head++);
        writes->count--;
    }
    read->offset_bytes = extent.start;
    read->length_bytes = extent.end - extent.start;
    return true;
}

void unverified_free(struct unverified *writes)
{
    ring_free(&writes->in_order);
    tdestroy(writes->by_address, free);
}
