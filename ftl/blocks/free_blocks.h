// SPDX-License-Identifier: GPL-2.0-or-later
// The pool of erased blocks, with a list for each plane of each die.
//
// A superblock takes its blocks from here when it opens, and gives them back when it has been
// erased. Blocks that have never been used go first. Among the others, dynamic and static wear
// levelling take the least worn, and without those a rule of struct block_choice decides.
#pragma once

#include "common/heap.h"
#include "ftl/stats/stats.h"
#include "hw/nand/nand.h"

struct free_list {
    uint32_t count;      // free blocks, both fresh and erased
    uint32_t next_fresh; // the plane's blocks from this index on have never been used

    // The blocks that have been used and erased. Each key has the block in its low FREE_BLOCK_BITS.
    // With `least_worn_first` this is a heap, and the high bits hold the erase count. Otherwise it
    // is a stack, and they hold the stream that the block last served.
    struct heap erased;
};

enum {
    FREE_BLOCK_BITS = 26
};

static inline uint32_t free_block_of(uint64_t key)
{
    return (uint32_t)(key & ((1U << FREE_BLOCK_BITS) - 1));
}

struct free_blocks {
    const struct nand *nand;  // gives the geometry, and each block's wear and health
    struct free_list *planes; // by plane, counted over all dies
    uint32_t count;           // free blocks in all planes
    uint32_t next_die; // where the next narrow superblock starts, so that they rotate over the dies

    bool least_worn_first; // dynamic or static wear levelling is on
};

void free_blocks_init(struct free_blocks *pool, struct arena *arena, const struct nand *nand);

// Which of a plane's erased blocks a stream takes. With `least_worn_first`, every rule but
// TAKE_MOST_WORN gives the least worn block.
//
// The rule decides how wear spreads when nothing levels it. In the published models of wear, an
// erased victim itself becomes the next open block: of its own stream if its survivors need one,
// and otherwise of the stream that the host is waiting for. Hot data then keeps going round on the
// same blocks. The first three rules reproduce that. TAKE_FIRST_FREED is a plain queue, which
// passes blocks among the streams and so levels wear by itself.
struct block_choice {
    enum {
        TAKE_LAST_FREED,  // the top of the stack
        TAKE_OWN,         // the block that this stream freed last
        TAKE_SURPLUS,     // the latest block of a stream that has freed two, or else one of its own
        TAKE_FIRST_FREED, // the bottom of the stack
        TAKE_MOST_WORN,   // for the static data that wear levelling moves
    } rule;
    unsigned stream; // the stream that takes the block
};

// Takes the blocks of a new superblock, and lists them in `blocks`: one from each plane of as many
// dies as `most_blocks` calls for. It chooses the dies with the most free blocks. Returns how many
// blocks it took, which is fewer if some of those planes have none.
uint32_t free_blocks_take(struct free_blocks *pool, struct block_choice choice,
                          uint32_t most_blocks, uint32_t *blocks);

// Gives back an erased block, which last served `stream`.
void free_blocks_give(struct free_blocks *pool, unsigned stream, uint32_t block);

// The number of dies that have at least `count` free blocks in each of their planes.
uint32_t free_blocks_dies_with(const struct free_blocks *pool, uint32_t count);

// The plane with the fewest free blocks. Of several, it is the first at or after `from`, wrapping
// around.
uint32_t free_blocks_poorest_plane(const struct free_blocks *pool, uint32_t from);
