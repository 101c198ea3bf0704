// SPDX-License-Identifier: GPL-2.0-or-later
// Zeroed arrays that live and die together. A large one takes memory only where it is written, so
// a drive's tables cost what is in use.
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct arena {
    struct arena_array *arrays; // newest first
    bool dense;                 // the arrays will be written all over: ask for huge pages
    bool failed;                // an allocation returned NULL; test it once, after the last
};

void *arena_allocate(struct arena *arena, size_t count, size_t element_bytes);
void arena_free(struct arena *arena);

#define ARENA_NEW(arena, type, count) ((type *)arena_allocate(arena, count, sizeof(type)))
