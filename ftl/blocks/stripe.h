// SPDX-License-Identifier: GPL-2.0-or-later
// The order in which the pages of an open superblock are written. It spreads consecutive pages over
// the dies, so that they are programmed, and later read, in parallel.
//
// A word line is a row of cells, which holds one page for each bit of a cell. With one page a word
// line, the order is simply each block's first page, then each block's second, and so on.
//
// With several, one die takes a word line on each of its planes, then the next die does, and after
// the last die the next word line begins. Within a die, the lowest page of each plane comes first,
// so that data written in order can be read from all planes at once.
#pragma once

#include "common/inlining.h"
#include "hw/nand/geometry.h"

// A position in that order. The open page is the one that is being filled.
struct stripe {
    uint32_t *blocks;         // the superblock's blocks; those of one die stand together
    uint32_t block_count;     // of `blocks`
    uint32_t cursor;          // an index into `blocks`
    struct page_address page; // the open page, in the block at `cursor`
};

// The slow path of stripe_advance.
NOT_INLINE bool stripe_advance_in_word_lines(const struct geometry *geometry,
                                             struct stripe *stripe);

// Moves to the next page. False at the superblock's end, where the stripe is left undefined.
static inline bool stripe_advance(const struct geometry *geometry, struct stripe *stripe)
{
    if (geometry->word_line_pages.value > 1)
        return stripe_advance_in_word_lines(geometry, stripe);
    bool wraps = stripe->cursor + 1 == stripe->block_count;
    stripe->cursor = (stripe->cursor + 1) * !wraps;
    stripe->page = (struct page_address){stripe->blocks[stripe->cursor], stripe->page.page + wraps};
    return stripe->page.page < geometry->pages_per_block;
}

// The pages of the block at `index` that come before the open page.
uint32_t stripe_block_pages(const struct geometry *geometry, const struct stripe *stripe,
                            uint32_t index);

// The slow path of stripe_pages_before.
uint32_t stripe_pages_before_in_word_lines(const struct geometry *geometry,
                                           const struct stripe *stripe);

// The pages of the whole superblock that come before the open page.
static inline uint32_t stripe_pages_before(const struct geometry *geometry,
                                           const struct stripe *stripe)
{
    return geometry->word_line_pages.value > 1
               ? stripe_pages_before_in_word_lines(geometry, stripe)
               : stripe->page.page * stripe->block_count + stripe->cursor;
}

// A word line must be programmed whole. If the open page's die has begun its word lines, this gives
// the pages that they still lack, the open page included. `page_is_begun` says that the open page
// holds a unit. The result is 0 if nothing has been begun, or with one page a word line.
uint32_t stripe_word_line_rest(const struct geometry *geometry, const struct stripe *stripe,
                               bool page_is_begun);

// Whether a die programs these two pages with one command.
static inline bool stripe_programs_together(const struct geometry *geometry,
                                            struct page_address one, struct page_address other)
{
    return geometry_die_of(geometry, one.block) == geometry_die_of(geometry, other.block) &&
           divisor_divide(geometry->word_line_pages, one.page) ==
               divisor_divide(geometry->word_line_pages, other.page);
}
