// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

// Smaller arrays come from the heap, where the sanitizers watch their bounds.
enum {
    MAPPED_BYTES = 1 << 20,
    HUGE_PAGE_BYTES = 2 << 20
};

struct arena_array {
    struct arena_array *next; // in the arena's list
    void *start;              // the array's memory
    size_t bytes;             // its length
};

static void *memory_take(size_t bytes, bool dense)
{
    if (bytes < MAPPED_BYTES)
        return calloc(1, bytes ? bytes : 1);
    // A huge page must start at a multiple of its size, so map more and cut the ends off.
    char *mapped = mmap(NULL, bytes + HUGE_PAGE_BYTES, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapped == MAP_FAILED)
        return NULL;
    size_t lead = -(uintptr_t)mapped % HUGE_PAGE_BYTES;
    char *start = mapped + lead;
    if (lead)
        munmap(mapped, lead);
    munmap(start + bytes, HUGE_PAGE_BYTES - lead);
    madvise(start, bytes, dense ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    return start;
}

void *arena_allocate(struct arena *arena, size_t count, size_t element_bytes)
{
    struct arena_array *array = calloc(1, sizeof *array);
    if (array && !__builtin_mul_overflow(count, element_bytes, &array->bytes) &&
        array->bytes < SIZE_MAX / 2) {
        if (array->bytes >= MAPPED_BYTES)
            array->bytes += -array->bytes % HUGE_PAGE_BYTES;
        array->start = memory_take(array->bytes, arena->dense);
    }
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
