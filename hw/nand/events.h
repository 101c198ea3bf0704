// SPDX-License-Identifier: GPL-2.0-or-later
// A priority queue for simulation: each of a fixed number of sources has at most one event, and the
// earliest of them all is known at once.
//
// It is a tournament tree: each node holds the earlier of its two children, so the root is the
// earliest. An event is one 64-bit key,
//
//   key = (time - epoch) << EVENT_SOURCE_BITS | source
//
// so one comparison settles both time and ties, and a change takes one pass to the root with no
// branch to mispredict. Times are counted from an epoch to leave room for the source. The epoch
// moves forward when it is 2^49 ns old, about six days.
#pragma once

#include "common/arena.h"
#include "common/arithmetic.h"
#include "common/inlining.h"

#define NEVER UINT64_MAX

enum {
    // The tree has at least this depth, so that those levels can be unrolled.
    EVENT_LEVELS_LEAST = 3,
    EVENT_SOURCE_BITS = 13,
    // Added to a source, this makes its event come after the others of the same time.
    EVENT_LATE = 1 << (EVENT_SOURCE_BITS - 1)
};

struct events_tree {
    uint64_t *keys;    // node 1 is the root, and node `leaves` + i belongs to source i
    size_t leaves;     // a power of two
    uint64_t epoch_ns; // the time from which keys count
};

// Makes a tree with no events, for at most EVENT_LATE sources. Check `arena->failed` afterwards.
void events_init(struct events_tree *events, struct arena *arena, uint32_t sources);
void events_clear(struct events_tree *events);
// The slow half of events_note_time: makes `now_ns` the epoch, and adjusts every key.
SELDOM void events_move_epoch(struct events_tree *events, uint64_t now_ns);

// To be called whenever time has passed, before any event is set. No event may lie before `now_ns`.
static inline void events_note_time(struct events_tree *events, uint64_t now_ns)
{
    if ((now_ns - events->epoch_ns) >> (62 - EVENT_SOURCE_BITS))
        events_move_epoch(events, now_ns);
}

// Gives a node its key, and returns the key for its parent: the lower of its own and its sibling's.
static inline uint64_t events_play(uint64_t *keys, size_t node, uint64_t key)
{
    keys[node] = key;
    return min_u64(key, keys[node ^ 1]);
}

static inline void events_set_key(struct events_tree *events, uint32_t source, uint64_t key)
{
    uint64_t *keys = events->keys;
    size_t node = events->leaves + (size_t)(source % EVENT_LATE);
#pragma GCC unroll 3
    for (unsigned level = 0; level < EVENT_LEVELS_LEAST; level++, node /= 2)
        key = events_play(keys, node, key);
    for (; node > 1; node /= 2)
        key = events_play(keys, node, key);
    keys[1] = key;
}

// Replaces the source's event with one that is at most six days away.
static inline void events_set(struct events_tree *events, uint32_t source, uint64_t time_ns)
{
    events_set_key(events, source, (time_ns - events->epoch_ns) << EVENT_SOURCE_BITS | source);
}

static inline void events_cancel(struct events_tree *events, uint32_t source)
{
    events_set_key(events, source, NEVER);
}

// The time of the earliest event, or NEVER.
static inline uint64_t events_next_ns(const struct events_tree *events)
{
    uint64_t key = events->keys[1];
    return key == NEVER ? NEVER : events->epoch_ns + (key >> EVENT_SOURCE_BITS);
}

// The source of the earliest event; of several at one time, the lowest. There must be an event.
static inline uint32_t events_next_source(const struct events_tree *events)
{
    return events->keys[1] % EVENT_LATE;
}

// The same as events_note_time, for when time has passed to the earliest event.
static inline void events_note_next(struct events_tree *events)
{
    if (events->keys[1] >> 62)
        events_move_epoch(events, events_next_ns(events));
}
