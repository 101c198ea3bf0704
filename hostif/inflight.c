// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/inflight.h"

#include <stdlib.h>

#include "common/check.h"

bool inflight_init(struct inflight *inflight, uint32_t io_slots)
{
    *inflight = (struct inflight){
        .heap = calloc((size_t)io_slots + INFLIGHT_ADMIN_SLOTS, sizeof(struct completion)),
        .io_slots = io_slots,
    };
    return inflight->heap != NULL;
}

void inflight_free(struct inflight *inflight)
{
    free(inflight->heap);
}

void inflight_clear(struct inflight *inflight)
{
    inflight->count = inflight->admin_count = 0;
}

bool inflight_has_admin_slot(const struct inflight *inflight)
{
    return inflight->admin_count < INFLIGHT_ADMIN_SLOTS;
}

bool inflight_has_io_slot(const struct inflight *inflight)
{
    return inflight->count - inflight->admin_count < inflight->io_slots;
}

static bool precedes(const struct completion *a, const struct completion *b)
{
    return a->due_ns != b->due_ns ? a->due_ns < b->due_ns : a->order < b->order;
}

// Puts `completion` in the heap, whose one vacant place is `hole`.
static void heap_fill(struct inflight *inflight, uint32_t hole, struct completion completion)
{
    struct completion *heap = inflight->heap;

    while (hole > 0 && precedes(&completion, &heap[(hole - 1) / 2])) {
        heap[hole] = heap[(hole - 1) / 2];
        hole = (hole - 1) / 2;
    }
    for (uint32_t child = 2 * hole + 1; child < inflight->count; child = 2 * hole + 1) {
        if (child + 1 < inflight->count && precedes(&heap[child + 1], &heap[child]))
            child++;
        if (!precedes(&heap[child], &completion))
            break;
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = completion;
}

static struct completion heap_remove(struct inflight *inflight, uint32_t index)
{
    struct completion removed = inflight->heap[index];

    inflight->admin_count -= removed.sq_id == 0;
    if (index < --inflight->count)
        heap_fill(inflight, index, inflight->heap[inflight->count]);
    return removed;
}

void inflight_add(struct inflight *inflight, struct completion completion)
{
    CHECK(completion.sq_id == 0 ? inflight_has_admin_slot(inflight)
                                : inflight_has_io_slot(inflight));
    completion.order = inflight->next_order++;
    inflight->admin_count += completion.sq_id == 0;
    heap_fill(inflight, inflight->count++, completion);
}

uint64_t inflight_next_ns(const struct inflight *inflight)
{
    return inflight->count > 0 ? inflight->heap[0].due_ns : UINT64_MAX;
}

bool inflight_take_due(struct inflight *inflight, uint64_t now_ns, struct completion *completion)
{
    if (inflight->count == 0 || inflight->heap[0].due_ns > now_ns)
        return false;
    *completion = heap_remove(inflight, 0);
    return true;
}

bool inflight_take_from(struct inflight *inflight, uint16_t sq_id, struct completion *completion)
{
    for (uint32_t i = 0; i < inflight->count; i++) {
        if (inflight->heap[i].sq_id == sq_id) {
            *completion = heap_remove(inflight, i);
            return true;
        }
    }
    return false;
}

bool inflight_take_abortable(struct inflight *inflight, uint16_t sq_id, uint16_t command_id,
                             struct completion *completion)
{
    for (uint32_t i = 0; i < inflight->count; i++) {
        const struct completion *found = &inflight->heap[i];
        if (found->sq_id == sq_id && found->command_id == command_id && found->abortable) {
            *completion = heap_remove(inflight, i);
            return true;
        }
    }
    return false;
}
