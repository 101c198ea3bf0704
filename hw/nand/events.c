// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/events.h"

#include "common/check.h"

void events_init(struct events_tree *events, struct arena *arena, uint32_t sources)
{
    CHECK(sources <= EVENT_LATE);
    // With a power of two every leaf is as far from the root as the next.
    uint32_t leaves = 2U << floor_log2(max_u64(sources, 1 << EVENT_LEVELS_LEAST) - 1);
    *events =
        (struct events_tree){.keys = ARENA_NEW(arena, uint64_t, 2 * leaves), .leaves = leaves};
    if (!arena->failed)
        events_clear(events);
}

void events_clear(struct events_tree *events)
{
    for (size_t node = 0; node < 2 * events->leaves; node++)
        events->keys[node] = NEVER;
}

void events_move_epoch(struct events_tree *events, uint64_t now_ns)
{
    for (size_t node = 0; node < 2 * events->leaves; node++)
        if (events->keys[node] != NEVER)
            events->keys[node] -= (now_ns - events->epoch_ns) << EVENT_SOURCE_BITS;
    events->epoch_ns = now_ns;
}
