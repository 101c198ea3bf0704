// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/packing.h"

#include <stdlib.h>

#include "common/arithmetic.h"

// With no arrays, it only counts.
static void list_extents(struct packing *packing, const struct footprint *footprint,
                         uint64_t page_bytes)
{
    struct footprint_walk walk = {.footprint = footprint, .page_bytes = page_bytes};
    uint64_t end = UINT64_MAX;
    packing->pages = packing->extent_count = 0;
    for (struct page_run run; footprint_next(&walk, &run); end = run.first + run.pages) {
        if (run.first != end && packing->keys) {
            packing->keys[packing->extent_count] = run.first;
            packing->numbers[packing->extent_count] = packing->pages;
        }
        packing->extent_count += run.first != end;
        packing->pages += run.pages;
    }
}

bool packing_make(struct packing *packing, const struct footprint *footprint, uint64_t page_bytes,
                  struct problem *problem)
{
    *packing = (struct packing){0};
    list_extents(packing, footprint, page_bytes);
    packing->keys = allocate_backed(packing->extent_count, sizeof *packing->keys);
    packing->numbers = allocate_backed(packing->extent_count + 1, sizeof *packing->numbers);
    if (!packing->keys || !packing->numbers)
        return problem_set(problem, "out of memory for the trace's pages: choose a --volume");
    list_extents(packing, footprint, page_bytes);
    packing->numbers[packing->extent_count] = packing->pages;
    return true;
}

void packing_free(struct packing *packing)
{
    free(packing->keys);
    free(packing->numbers);
}

// The last extent that starts at or before the key, or else the first.
static size_t find_extent(const struct packing *packing, uint64_t key)
{
    size_t low = 0;
    for (size_t count = packing->extent_count; count > 1; count -= count / 2) {
        __builtin_prefetch(&packing->keys[low + count / 4]);
        __builtin_prefetch(&packing->keys[low + count / 2 + count / 4]);
        low += packing->keys[low + count / 2] <= key ? count / 2 : 0;
    }
    return low;
}

// How many written pages come before the key.
static uint64_t count_before(const struct packing *packing, size_t extent, uint64_t key,
                             bool *is_written)
{
    uint64_t start = packing->keys[extent];
    uint64_t number = packing->numbers[extent] + (key > start ? key - start : 0);
    *is_written = key >= start && number < packing->numbers[extent + 1];
    return min_u64(number, packing->numbers[extent + 1]);
}

struct packed_span packing_find(const struct packing *packing, struct page_span span)
{
    struct packed_span packed = {0};
    if (packing->extent_count == 0)
        return packed;
    size_t extent = find_extent(packing, span.first);
    packed.first = count_before(packing, extent, span.first, &packed.has_first);
    if (extent + 1 < packing->extent_count && packing->keys[extent + 1] <= span.last)
        extent = find_extent(packing, span.last);
    packed.pages = count_before(packing, extent, span.last, &packed.has_last) - packed.first;
    packed.pages += packed.has_last;
    return packed;
}
