// SPDX-License-Identifier: GPL-2.0-or-later
// The order in which the pages of an open superblock are written.
//
// A die takes one word line on each of its planes, then the next die does, and when all have had
// theirs the next word line begins. Within a die the lowest pages of the planes come first, so that
// data written in order can be read from all planes at once. With one page a word line this is
// simply each block's first page, then each block's second, and so on.
#pragma once

#include "common/inlining.h"
#include "hw/nand/geometry.h"

struct stripe {
    uint32_t *blocks; // those of one die stand together
    uint32_t block_count;
    uint32_t cursor;          // in `blocks`
    struct page_address page; // the open page, in the block at `cursor`
};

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

uint32_t stripe_pages_before_in_word_lines(const struct geometry *geometry,
                                           const struct stripe *stripe);

// The pages of all blocks that do.
static inline uint32_t stripe_pages_before(const struct geometry *geometry,
                                           const struct stripe *stripe)
{
    return geometry->word_line_pages.value > 1
               ? stripe_pages_before_in_word_lines(geometry, stripe)
               : stripe->page.page * stripe->block_count + stripe->cursor;
}

// A word line is programmed whole. Once a die's has been begun, this gives the pages that it still
// lacks, the open page among them. It is 0 with one page a word line, or if nothing has been begun.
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
