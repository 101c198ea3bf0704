// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/blocks/free_blocks.h"

void free_blocks_init(struct free_blocks *pool, struct arena *arena, const struct nand *nand)
{
    const struct geometry *geometry = &nand->geometry;
    *pool = (struct free_blocks){
        .nand = nand,
        .planes = ARENA_NEW(arena, struct free_list, geometry->planes.value),
        .count = geometry->blocks - nand->factory_bad_blocks,
        .least_worn_first = nand->settings->wear_leveling == WEAR_DYNAMIC ||
                            nand->settings->wear_leveling == WEAR_STATIC,
    };
    uint64_t *keys = ARENA_NEW(arena, uint64_t, geometry->blocks);
    if (arena->failed)
        return;
    for (uint32_t plane = 0; plane < geometry->planes.value; plane++) {
        pool->planes[plane].count = geometry->blocks_per_plane;
        pool->planes[plane].erased.keys = keys + (size_t)plane * geometry->blocks_per_plane;
    }
    for (uint32_t block = 0; nand->factory_bad_blocks && block < geometry->blocks; block++)
        pool->planes[geometry_plane_of(geometry, block)].count -=
            nand->blocks[block].health == BLOCK_FACTORY_BAD;
}

// The position in the stack of the block that `choice` asks for. It looks only near the top, and
// gives the top if no block there fits.
static uint32_t stack_find(const struct heap *stack, struct block_choice choice)
{
    uint32_t top = stack->count - 1, found = top, latest[STREAMS_MOST];
    uint64_t seen = 0; // a bit for each stream met so far; `latest` has the position of its block
    if (choice.rule == TAKE_LAST_FREED)
        return top;
    if (choice.rule == TAKE_FIRST_FREED)
        return 0;
    for (uint32_t depth = 0; depth <= min_u64(top, STREAMS_MOST); depth++) {
        unsigned stream = (unsigned)(stack->keys[top - depth] >> FREE_BLOCK_BITS);
        if (choice.rule == TAKE_OWN && stream == choice.stream)
            return top - depth;
        if (choice.rule == TAKE_SURPLUS && (seen >> stream & 1))
            return latest[stream];
        seen |= 1ULL << stream;
        latest[stream] = top - depth;
        found = stream == choice.stream ? top - depth : found;
    }
    return found;
}

static uint64_t stack_take(struct heap *stack, struct block_choice choice)
{
    uint32_t at = stack_find(stack, choice);
    uint64_t key = stack->keys[at];
    for (stack->count--; at < stack->count; at++)
        stack->keys[at] = stack->keys[at + 1];
    return key;
}

static uint32_t plane_take(struct free_blocks *pool, struct block_choice choice, uint32_t plane)
{
    const struct geometry *geometry = &pool->nand->geometry;
    struct free_list *list = &pool->planes[plane];
    list->count--;
    pool->count--;
    if (choice.rule == TAKE_MOST_WORN && list->erased.count)
        return free_block_of(heap_pop_most(&list->erased));
    while (list->next_fresh < geometry->blocks_per_plane) {
        uint32_t block = list->next_fresh++ * geometry->planes.value + plane;
        if (pool->nand->blocks[block].health == BLOCK_GOOD)
            return block;
    }
    CHECK(list->erased.count > 0);
    return free_block_of(pool->least_worn_first ? heap_pop(&list->erased)
                                                : stack_take(&list->erased, choice));
}

static uint32_t die_free_blocks(const struct free_blocks *pool, uint32_t die)
{
    uint32_t planes = pool->nand->geometry.planes_per_die, count = 0;
    for (uint32_t i = 0; i < planes; i++)
        count += pool->planes[die * planes + i].count;
    return count;
}

// Picks out the `width` dies with the most free blocks, without sorting: they are all dies with
// more than `level` free blocks, and `at_level` of those with exactly that many.
struct cut {
    uint32_t level, at_level; // a number of free blocks, and a number of dies
};

// Each round lowers the level to the next count of free blocks that some die has.
static struct cut richest_dies(const struct free_blocks *pool, uint32_t width)
{
    uint32_t dies = pool->nand->geometry.dies;
    struct cut cut = {width < dies ? UINT32_MAX : 0, width};
    for (uint32_t above = 0; cut.level > 0 && above < width;) {
        uint32_t level = 0, count = 0;
        for (uint32_t die = 0; die < dies; die++) {
            uint32_t free = die_free_blocks(pool, die);
            if (free < cut.level && free >= level) {
                count = free == level ? count + 1 : 1;
                level = free;
            }
        }
        cut = (struct cut){level, width - above};
        above += count;
    }
    return cut;
}

uint32_t free_blocks_take(struct free_blocks *pool, struct block_choice choice,
                          uint32_t most_blocks, uint32_t *blocks)
{
    const struct geometry *geometry = &pool->nand->geometry;
    uint32_t width_dies = (uint32_t)divide_up(most_blocks, geometry->planes_per_die);
    struct cut cut = richest_dies(pool, width_dies);
    uint32_t count = 0, die = width_dies < geometry->dies ? pool->next_die : 0;
    for (uint32_t i = 0; i < geometry->dies; i++) {
        uint32_t free = die_free_blocks(pool, die);
        uint32_t plane = die * geometry->planes_per_die;
        die = die + 1 < geometry->dies ? die + 1 : 0;
        if (free < cut.level || (free == cut.level && cut.at_level == 0))
            continue;
        cut.at_level -= free == cut.level;
        for (uint32_t end = plane + geometry->planes_per_die; plane < end; plane++)
            if (pool->planes[plane].count && count < most_blocks)
                blocks[count++] = plane_take(pool, choice, plane);
        if (width_dies < geometry->dies)
            pool->next_die = die;
    }
    return count;
}

void free_blocks_give(struct free_blocks *pool, unsigned stream, uint32_t block)
{
    struct free_list *list = &pool->planes[geometry_plane_of(&pool->nand->geometry, block)];
    if (pool->least_worn_first)
        heap_push(&list->erased,
                  (uint64_t)pool->nand->blocks[block].erase_count << FREE_BLOCK_BITS | block);
    else
        list->erased.keys[list->erased.count++] = (uint64_t)stream << FREE_BLOCK_BITS | block;
    list->count++;
    pool->count++;
}

uint32_t free_blocks_dies_with(const struct free_blocks *pool, uint32_t count)
{
    const struct geometry *geometry = &pool->nand->geometry;
    const struct free_list *list = pool->planes;
    uint32_t dies = 0;
    for (uint32_t die = 0; die < geometry->dies; die++) {
        bool enough = true;
        for (uint32_t i = 0; i < geometry->planes_per_die; i++)
            enough &= list++->count >= count;
        dies += enough;
    }
    return dies;
}

uint32_t free_blocks_poorest_plane(const struct free_blocks *pool, uint32_t from)
{
    struct divisor planes = pool->nand->geometry.planes;
    uint32_t poorest = divisor_remainder(planes, from);
    for (uint32_t i = 1; i < planes.value; i++) {
        uint32_t plane = divisor_remainder(planes, from + i);
        if (pool->planes[plane].count < pool->planes[poorest].count)
            poorest = plane;
    }
    return poorest;
}
