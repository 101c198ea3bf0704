// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/footprint.h"

#include "common/arithmetic.h"

enum {
    STARTS_SHIFT = 0,
    ENDS_SHIFT = 32
};

static uint64_t edge_count(uint64_t value, unsigned shift)
{
    return value >> shift & UINT32_MAX;
}

static bool count_edge(struct footprint *footprint, uint64_t key, unsigned shift,
                       struct problem *problem)
{
    uint64_t *value = key_table_claim(&footprint->edges, key);
    if (!value)
        return problem_set(problem, "out of memory for the trace's pages: choose a --volume");
    if (edge_count(*value, shift) == UINT32_MAX)
        return problem_set(problem, "one sector is used more often than the limit of 2^32");
    *value += 1ULL << shift;
    return true;
}

static bool count_write(struct footprint *footprint, struct page_span sectors,
                        struct problem *problem)
{
    return count_edge(footprint, sectors.first, STARTS_SHIFT, problem) &&
           count_edge(footprint, sectors.last + 1, ENDS_SHIFT, problem);
}

bool footprint_add(struct footprint *footprint, const struct trace_request *write,
                   struct problem *problem)
{
    struct page_span *place = &footprint->coming[footprint->added % FOOTPRINT_LOOKAHEAD];
    if (footprint->added++ >= FOOTPRINT_LOOKAHEAD && !count_write(footprint, *place, problem))
        return false;
    *place = page_span_of(write, TRACE_SECTOR_BYTES);
    key_table_prefetch(&footprint->edges, place->first);
    key_table_prefetch(&footprint->edges, place->last + 1);
    return true;
}

bool footprint_seal(struct footprint *footprint, struct problem *problem)
{
    for (uint64_t i = 0; i < min_u64(footprint->added, FOOTPRINT_LOOKAHEAD); i++)
        if (!count_write(footprint, footprint->coming[i], problem))
            return false;
    key_table_sort(&footprint->edges);
    return true;
}

void footprint_free(struct footprint *footprint)
{
    key_table_free(&footprint->edges);
}

// The first page whose count is changed by the next start, or end, from `*index` on.
static uint64_t next_change(const struct footprint_walk *walk, size_t *index, unsigned shift)
{
    const struct key_table *edges = &walk->footprint->edges;
    while (*index < edges->count && edge_count(edges->entries[*index].value, shift) == 0)
        ++*index;
    if (*index == edges->count)
        return UINT64_MAX;
    uint64_t key = edges->entries[*index].key;
    uint64_t page_sectors = walk->page_bytes / TRACE_SECTOR_BYTES;
    uint64_t sector = page_key_page(key) + (shift == ENDS_SHIFT ? page_sectors - 1 : 0);
    return page_key(page_key_volume(key), sector / page_sectors);
}

bool footprint_next(struct footprint_walk *walk, struct page_run *run)
{
    const struct key_entry *edges = walk->footprint->edges.entries;
    do {
        uint64_t start = next_change(walk, &walk->next_start, STARTS_SHIFT);
        uint64_t end = next_change(walk, &walk->next_end, ENDS_SHIFT);
        if (end == UINT64_MAX)
            return false;
        *run =
            (struct page_run){walk->position, min_u64(start, end) - walk->position, walk->writes};
        walk->position += run->pages;
        if (start < end)
            walk->writes += edge_count(edges[walk->next_start++].value, STARTS_SHIFT);
        else
            walk->writes -= edge_count(edges[walk->next_end++].value, ENDS_SHIFT);
    } while (run->pages == 0 || run->writes == 0);
    return true;
}
