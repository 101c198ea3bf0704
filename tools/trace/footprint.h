// SPDX-License-Identifier: GPL-2.0-or-later
// A trace's footprint: which pages it wrote, and how often, for pages of any size.
//
// It counts only the writes that start and that end at each sector. A walk along the sectors then
// adds the starts and subtracts the ends, which gives the number of writes that cover each page. So
// memory grows with the number of distinct edges, and not with the range of addresses. Reads can be
// counted in the same way, by adding them as if they were writes.
#pragma once

#include "tools/trace/key_table.h"
#include "tools/trace/trace.h"

// A page is named by a key: its volume in the top 16 bits, and its number in the rest. So pages of
// different volumes are never neighbours.
enum {
    PAGE_KEY_VOLUME_SHIFT = 48
};

static inline uint64_t page_key(uint64_t volume, uint64_t page)
{
    return volume << PAGE_KEY_VOLUME_SHIFT | page;
}

static inline uint64_t page_key_volume(uint64_t key)
{
    return key >> PAGE_KEY_VOLUME_SHIFT;
}

static inline uint64_t page_key_page(uint64_t key)
{
    return key & ((1ULL << PAGE_KEY_VOLUME_SHIFT) - 1);
}

// The keys of the pages that a request touches.
struct page_span {
    uint64_t first;
    uint64_t last;
};

static inline struct page_span page_span_of(const struct trace_request *request,
                                            uint64_t page_bytes)
{
    uint64_t last_byte = request->offset_bytes + request->length_bytes - 1;
    // The page size is nearly always a power of two, and a shift is much faster than a division.
    if ((page_bytes & (page_bytes - 1)) == 0) {
        int shift = __builtin_ctzll(page_bytes);
        return (struct page_span){page_key(request->volume, request->offset_bytes >> shift),
                                  page_key(request->volume, last_byte >> shift)};
    }
    return (struct page_span){page_key(request->volume, request->offset_bytes / page_bytes),
                              page_key(request->volume, last_byte / page_bytes)};
}

static inline uint64_t page_span_pages(struct page_span span)
{
    return span.last - span.first + 1;
}

enum {
    FOOTPRINT_LOOKAHEAD = 8
};

// It starts zeroed. Add the writes, then seal it, then walk it.
struct footprint {
    // From a sector's key to two counts: the writes that start at it in the low 32 bits, and those
    // that end just before it in the high 32.
    struct key_table edges;
    // Writes not yet counted, whose entries are being prefetched.
    struct page_span coming[FOOTPRINT_LOOKAHEAD];
    uint64_t added; // writes so far
};

bool footprint_add(struct footprint *footprint, const struct trace_request *write,
                   struct problem *problem);
bool footprint_seal(struct footprint *footprint, struct problem *problem);
void footprint_free(struct footprint *footprint);

// Pages in a row that were each touched by the same number of writes, at least one.
struct page_run {
    uint64_t first; // key
    uint64_t pages;
    uint64_t writes;
};

// A walk over a sealed footprint. Set `footprint` and `page_bytes`, and leave the rest zero.
struct footprint_walk {
    const struct footprint *footprint;
    uint64_t page_bytes; // a multiple of a sector
    size_t next_start;   // index in `edges` of the next start to add
    size_t next_end;     // and of the next end to subtract
    uint64_t position;   // key of the page that the walk has reached
    uint64_t writes;     // that cover that page
};

// Gives the runs in the order of their keys, and then false.
bool footprint_next(struct footprint_walk *walk, struct page_run *run);
