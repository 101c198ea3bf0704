// SPDX-License-Identifier: GPL-2.0-or-later
// An arena owns zeroed arrays that are all freed together. A large array takes memory only where it
// is written, so a drive's tables cost only as much as is in use. An arena starts zeroed.
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct arena {
    struct arena_array *arrays; // newest first
    bool dense;                 // the arrays will be written all over: ask for huge pages
    bool failed;                // an allocation returned NULL; test it once, after the last
};

// Returns a zeroed array that lasts until arena_free(). On failure it returns NULL and sets
// `failed`.
void *arena_allocate(struct arena *arena, size_t count, size_t element_bytes);
void arena_free(struct arena *arena);

#define ARENA_NEW(arena, type, count) ((type *)arena_allocate(arena, count, sizeof(type)))
