// SPDX-License-Identifier: GPL-2.0-or-later
// Numbers the pages that a trace wrote from 0, in the order of their keys and with no gaps. That
// packs a sparse trace into a small drive, or into an array. Pages that were contiguous stay so,
// and the written pages within any range have consecutive numbers.
#pragma once

#include "tools/trace/footprint.h"

struct packing {
    uint64_t pages;      // written, in all
    size_t extent_count; // an extent is a run of written pages with no gap
    uint64_t *keys;      // the key of each extent's first page
    uint64_t *numbers;   // the packed number of that page; one more entry holds `pages`
};

// Call packing_free() whatever the outcome.
bool packing_make(struct packing *packing, const struct footprint *footprint, uint64_t page_bytes,
                  struct problem *problem);
void packing_free(struct packing *packing);

// The written pages of a span.
struct packed_span {
    uint64_t first; // the packed number of the first of them
    uint64_t pages; // may be 0
    bool has_first; // the span's own first page is among them
    bool has_last;  // and so is its last page
};

struct packed_span packing_find(const struct packing *packing, struct page_span span);
