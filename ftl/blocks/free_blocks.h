// SPDX-License-Identifier: GPL-2.0-or-later
// The erased blocks, in a list for each plane of each die.
#pragma once

#include "common/heap.h"
#include "ftl/stats/stats.h"
#include "hw/nand/nand.h"

struct free_list {
    uint32_t count;
    uint32_t next_fresh; // in the plane: blocks from here on have never been used

    // With levelling, a heap of erase count << FREE_BLOCK_BITS | block. Without, a stack of
    // stream << FREE_BLOCK_BITS | block, the stream being the one that the block last served.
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
    const struct nand *nand;
    struct free_list *planes;
    uint32_t count;
    uint32_t next_die; // narrow superblocks rotate over the dies

    bool least_worn_first;
};

void free_blocks_init(struct free_blocks *pool, struct arena *arena, const struct nand *nand);

// Which of a plane's erased blocks a stream takes. With levelling all rules but the last give the
// least worn.
//
// In the models of the literature a victim itself becomes the next frontier: of its own stream if
// its survivors need one, and otherwise of the stream that the host is waiting for. So hot data
// goes round on the same blocks. The first three rules keep to that. The fourth is a plain queue,
// which passes blocks among the streams and so levels wear by itself.
struct block_choice {
    enum {
        TAKE_LAST_FREED,
        TAKE_OWN,     // the last that the stream has freed
        TAKE_SURPLUS, // the last of a stream that has freed two, or else its own
        TAKE_FIRST_FREED,
        TAKE_MOST_WORN,
    } rule;
    unsigned stream;
};

// Takes a block from each plane of as many dies as `most_blocks` calls for, those with the most
// free blocks first, and returns how many it took: fewer if planes have none.
uint32_t free_blocks_take(struct free_blocks *pool, struct block_choice choice,
                          uint32_t most_blocks, uint32_t *blocks);

void free_blocks_give(struct free_blocks *pool, unsigned stream, uint32_t block);

// Dies with at least `count` free blocks in each plane.
uint32_t free_blocks_dies_with(const struct free_blocks *pool, uint32_t count);

// The plane with the fewest free blocks; of several, the first from `from` on.
uint32_t free_blocks_poorest_plane(const struct free_blocks *pool, uint32_t from);
