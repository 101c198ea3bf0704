// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/victim_index.h"

#include <math.h>

// The value of a leaf that holds no superblock.
#define ABSENT INFINITY

// Room for at least twice as many as there are, so that packing is rare.
static uint32_t size_for(uint32_t count)
{
    return 4U << floor_log2(max_u64(count, 1));
}

static void tree_set(double *tree, uint32_t node, double value)
{
    for (; node && tree[node] != value; node /= 2) {
        tree[node] = value;
        double sibling = tree[node ^ 1];
        value = sibling < value ? sibling : value;
    }
}

// Of equal leaves, the leftmost.
static uint32_t tree_least_leaf(const double *tree, uint32_t size)
{
    uint32_t node = 1;
    while (node < size)
        node = 2 * node + (tree[2 * node + 1] < tree[2 * node]);
    return node - size;
}

static void leaf_set(struct superblocks *set, uint32_t position, uint32_t id)
{
    struct victim_index *index = &set->index;
    bool present = id != NO_SUPERBLOCK;
    index->superblocks[position] = id;
    tree_set(index->least_ratio, index->size + position,
             present ? superblock_valid_ratio(set, id) : ABSENT);
    if (index->least_wear)
        tree_set(index->least_wear, index->size + position,
                 present ? (double)superblock_wear(set, id) : ABSENT);
}

static void leaf_append(struct superblocks *set, uint32_t id)
{
    struct victim_index *index = &set->index;
    set->table[id].position = index->end;
    index->closed_at[index->end] = set->table[id].closed_at;
    leaf_set(set, index->end++, id);
}

bool victim_index_start(struct superblocks *set, uint32_t size)
{
    struct victim_index *index = &set->index;
    if (size < size_for(0) || size > size_for(set->nand->geometry.blocks) || size & (size - 1))
        return false;
    index->size = size;
    index->end = 0;
    for (uint32_t node = 0; node < 2 * size; node++) {
        index->least_ratio[node] = ABSENT;
        if (index->least_wear)
            index->least_wear[node] = ABSENT;
    }
    return true;
}

void victim_index_restore(struct superblocks *set, uint32_t id)
{
    struct victim_index *index = &set->index;
    if (id != NO_SUPERBLOCK) {
        set->table[id].state = SUPERBLOCK_CLOSED;
        set->streams[set->table[id].stream].is_open--;
        victim_index_add(set, id);
        return;
    }
    index->closed_at[index->end] = index->end ? index->closed_at[index->end - 1] : 0;
    index->superblocks[index->end++] = NO_SUPERBLOCK;
}

// Closes the gaps, in a tree of the size that suits the count.
static void index_pack(struct superblocks *set)
{
    struct victim_index *index = &set->index;
    uint32_t old_end = index->end;
    victim_index_start(set, size_for(index->count));
    for (uint32_t position = 0; position < old_end; position++)
        if (index->superblocks[position] != NO_SUPERBLOCK)
            leaf_append(set, index->superblocks[position]);
}

void victim_index_init(struct superblocks *set, struct arena *arena)
{
    uint32_t blocks = set->nand->geometry.blocks;
    size_t most = size_for(blocks);
    set->index = (struct victim_index){
        .superblocks = ARENA_NEW(arena, uint32_t, most),
        .closed_at = ARENA_NEW(arena, uint64_t, most),
        .least_ratio = ARENA_NEW(arena, double, 2 * most),
        .stale = ARENA_NEW(arena, uint32_t, blocks),
    };
    if (set->nand->settings->wear_leveling == WEAR_STATIC)
        set->index.least_wear = ARENA_NEW(arena, double, 2 * most);
    if (!arena->failed)
        index_pack(set);
}

void victim_index_add(struct superblocks *set, uint32_t id)
{
    if (set->index.end == set->index.size)
        index_pack(set);
    leaf_append(set, id);
    set->index.count++;
}

void victim_index_remove(struct superblocks *set, uint32_t id)
{
    leaf_set(set, set->table[id].position, NO_SUPERBLOCK);
    set->index.count--;
}

static void index_refresh(struct superblocks *set)
{
    struct victim_index *index = &set->index;
    for (uint32_t i = 0; i < index->stale_count; i++) {
        struct superblock *superblock = &set->table[index->stale[i]];
        superblock->ratio_is_stale = false;
        if (superblock->state == SUPERBLOCK_CLOSED)
            tree_set(index->least_ratio, index->size + superblock->position,
                     superblock_valid_ratio(set, index->stale[i]));
    }
    index->stale_count = 0;
}

bool victim_filter_passes(const struct superblocks *set, struct victim_filter filter, uint32_t id)
{
    return (filter.stream == ANY || set->table[id].stream == filter.stream) &&
           (filter.plane == ANY || superblock_has_plane(set, id, filter.plane));
}

struct search {
    const struct superblocks *set;
    struct victim_filter filter;
    victim_score *score;
    const void *context;
    double best_score;
    uint32_t best_position;
};

// The positions [first, first + span) under a node, and a score that none of them can beat: that
// of the emptiest, were it as old as the oldest.
struct subtree {
    uint32_t node, first, span;
    double bound;
};

static struct subtree subtree_at(const struct search *search, uint32_t node, uint32_t first,
                                 uint32_t span)
{
    const struct victim_index *index = &search->set->index;
    struct subtree subtree = {node, first, span, -INFINITY};
    if (index->least_ratio[node] != ABSENT)
        subtree.bound = search->score(search->context, index->least_ratio[node],
                                      search->set->write_clock - index->closed_at[first]);
    return subtree;
}

static void search_run(struct search *search)
{
    const struct victim_index *index = &search->set->index;
    struct subtree stack[34];
    unsigned depth = 0;
    stack[depth++] = subtree_at(search, 1, 0, index->size);
    while (depth) {
        struct subtree at = stack[--depth];
        if (index->least_ratio[at.node] == ABSENT || at.bound < search->best_score ||
            (at.bound == search->best_score && at.first > search->best_position))
            continue;
        if (at.span == 1) {
            if (victim_filter_passes(search->set, search->filter, index->superblocks[at.first])) {
                search->best_score = at.bound;
                search->best_position = at.first;
            }
            continue;
        }
        uint32_t half = at.span / 2;
        struct subtree left = subtree_at(search, 2 * at.node, at.first, half);
        struct subtree right = subtree_at(search, 2 * at.node + 1, at.first + half, half);
        // The more promising half goes on top.
        stack[depth++] = right.bound > left.bound ? left : right;
        stack[depth++] = right.bound > left.bound ? right : left;
    }
}

uint32_t victim_index_best(struct superblocks *set, struct victim_filter filter,
                           victim_score *score, const void *context)
{
    index_refresh(set);
    struct search search = {set, filter, score, context, -INFINITY, UINT32_MAX};
    search_run(&search);
    return search.best_position == UINT32_MAX ? NO_SUPERBLOCK
                                              : set->index.superblocks[search.best_position];
}

static double emptiness(const void *context, double valid_ratio, uint64_t age)
{
    (void)context;
    (void)age;
    return -valid_ratio;
}

uint32_t victim_index_emptiest(struct superblocks *set, struct victim_filter filter)
{
    if (set->index.count == 0)
        return NO_SUPERBLOCK;
    index_refresh(set);
    uint32_t id = set->index.superblocks[tree_least_leaf(set->index.least_ratio, set->index.size)];
    return victim_filter_passes(set, filter, id) ? id
                                                 : victim_index_best(set, filter, emptiness, NULL);
}

uint32_t victim_index_least_worn(const struct superblocks *set)
{
    const struct victim_index *index = &set->index;
    return index->count ? index->superblocks[tree_least_leaf(index->least_wear, index->size)]
                        : NO_SUPERBLOCK;
}

uint32_t victim_index_sample(const struct superblocks *set, struct victim_filter filter,
                             struct random *random)
{
    const struct victim_index *index = &set->index;
    CHECK(index->count > 0);
    for (;;) {
        uint32_t id = index->superblocks[random_below(random, index->end)];
        if (id != NO_SUPERBLOCK && victim_filter_passes(set, filter, id))
            return id;
    }
}

bool victim_index_verify(const struct superblocks *set, struct problem *problem)
{
    const struct victim_index *index = &set->index;
    uint32_t count = 0;
    for (uint32_t position = 0; position < index->end; position++) {
        uint32_t id = index->superblocks[position];
        double ratio = index->least_ratio[index->size + position];
        if (index->closed_at[position] > set->write_clock ||
            (position && index->closed_at[position] < index->closed_at[position - 1]))
            return problem_set(problem, "the victim index is out of order at %u", position);
        if (id == NO_SUPERBLOCK) {
            if (ratio != ABSENT)
                return problem_set(problem, "a gap in the victim index has a ratio");
            continue;
        }
        const struct superblock *superblock = &set->table[id];
        if (superblock->state != SUPERBLOCK_CLOSED || superblock->position != position ||
            (!superblock->ratio_is_stale && ratio != superblock_valid_ratio(set, id)))
            return problem_set(problem, "the victim index is wrong about superblock %u", id);
        count++;
    }
    for (uint32_t node = 1; node < index->size; node++)
        if (index->least_ratio[node] !=
            fmin(index->least_ratio[2 * node], index->least_ratio[2 * node + 1]))
            return problem_set(problem, "node %u of the victim index is not the least of its two",
                               node);
    return count == index->count || problem_set(problem, "the victim index miscounts");
}
