// SPDX-License-Identifier: GPL-2.0-or-later
// The pages that a trace wrote, numbered from 0 in the order of their keys. What was contiguous
// stays so, and the written pages within any range have consecutive numbers.
#pragma once

#include "tools/trace/footprint.h"

struct packing {
    uint64_t pages;
    size_t extent_count;
    uint64_t *keys;    // of each extent's first page
    uint64_t *numbers; // of the same, and then `pages`
};

// Call packing_free() whatever the outcome.
bool packing_make(struct packing *packing, const struct footprint *footprint, uint64_t page_bytes,
                  struct problem *problem);
void packing_free(struct packing *packing);

// The written pages of a span.
struct packed_span {
    uint64_t first; // number
    uint64_t pages; // may be 0
    bool has_first; // the span's own first page is among them
    bool has_last;
};

struct packed_span packing_find(const struct packing *packing, struct page_span span);
