// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/blocks/stripe.h"

// A die's turn: the pages that it programs with one command, which are a word line of each of its
// blocks. Each range includes its first and leaves out its end.
struct turn {
    uint32_t first_block, end_block; // indexes into the stripe's `blocks`
    uint32_t first_page, end_page;   // page numbers within each of those blocks
};

// The turn that the open page belongs to.
static struct turn turn_of(const struct geometry *geometry, const struct stripe *stripe)
{
    uint32_t die = geometry_die_of(geometry, stripe->page.block);
    uint32_t first_page =
        stripe->page.page - divisor_remainder(geometry->word_line_pages, stripe->page.page);
    struct turn turn = {
        stripe->cursor, stripe->cursor + 1, first_page,
        (uint32_t)min_u64(first_page + geometry->word_line_pages.value, geometry->pages_per_block)};
    while (turn.first_block > 0 &&
           geometry_die_of(geometry, stripe->blocks[turn.first_block - 1]) == die)
        turn.first_block--;
    while (turn.end_block < stripe->block_count &&
           geometry_die_of(geometry, stripe->blocks[turn.end_block]) == die)
        turn.end_block++;
    return turn;
}

static uint32_t turn_pages_before(struct turn turn, const struct stripe *stripe)
{
    return (stripe->page.page - turn.first_page) * (turn.end_block - turn.first_block) +
           stripe->cursor - turn.first_block;
}

bool stripe_advance_in_word_lines(const struct geometry *geometry, struct stripe *stripe)
{
    struct turn turn = turn_of(geometry, stripe);
    if (stripe->cursor + 1 < turn.end_block) { // the die's next plane
        stripe->cursor++;
    } else if (stripe->page.page + 1 < turn.end_page) { // the word line's next page
        stripe->cursor = turn.first_block;
        stripe->page.page++;
    } else if (turn.end_block < stripe->block_count) { // the next die
        stripe->cursor = turn.end_block;
        stripe->page.page = turn.first_page;
    } else { // the next word line
        stripe->cursor = 0;
        stripe->page.page = turn.end_page;
    }
    stripe->page.block = stripe->blocks[stripe->cursor];
    return stripe->page.page < geometry->pages_per_block;
}

uint32_t stripe_block_pages(const struct geometry *geometry, const struct stripe *stripe,
                            uint32_t index)
{
    struct turn turn = turn_of(geometry, stripe);
    if (index < turn.first_block)
        return turn.end_page;
    return index >= turn.end_block ? turn.first_page : stripe->page.page + (index < stripe->cursor);
}

uint32_t stripe_pages_before_in_word_lines(const struct geometry *geometry,
                                           const struct stripe *stripe)
{
    struct turn turn = turn_of(geometry, stripe);
    return turn.first_page * stripe->block_count +
           turn.first_block * (turn.end_page - turn.first_page) + turn_pages_before(turn, stripe);
}

uint32_t stripe_word_line_rest(const struct geometry *geometry, const struct stripe *stripe,
                               bool page_is_begun)
{
    if (geometry->word_line_pages.value == 1)
        return 0;
    struct turn turn = turn_of(geometry, stripe);
    uint32_t before = turn_pages_before(turn, stripe);
    uint32_t all = (turn.end_page - turn.first_page) * (turn.end_block - turn.first_block);
    return before > 0 || page_is_begun ? all - before : 0;
}
