// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/arena.h"

#include <stdlib.h>
#include <sys/mman.h>

// Smaller arrays come from the heap, where the sanitizers watch their bounds.
enum {
    MAPPED_BYTES = 1 << 20
};

struct arena_array {
    struct arena_array *next;
    void *start;
    size_t bytes;
};

static void *memory_take(size_t bytes, bool dense)
{
    if (bytes < MAPPED_BYTES)
        return calloc(1, bytes ? bytes : 1);
    void *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    madvise(start, bytes, dense ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    return start;
}

void *arena_allocate(struct arena *arena, size_t count, size_t element_bytes)
{
    struct arena_array *array = calloc(1, sizeof *array);
    if (array && !__builtin_mul_overflow(count, element_bytes, &array->bytes))
        array->start = memory_take(array->bytes, arena->dense);
    if (!array || !array->start) {
        free(array);
        arena->failed = true;
        return NULL;
    }
    array->next = arena->arrays;
    arena->arrays = array;
    return array->start;
}

void arena_free(struct arena *arena)
{
    while (arena->arrays) {
        struct arena_array *array = arena->arrays;
        arena->arrays = array->next;
        if (array->bytes < MAPPED_BYTES)
            free(array->start);
        else
            munmap(array->start, array->bytes);
        free(array);
    }
}
