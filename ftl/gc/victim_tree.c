// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/victim_tree.h"

#include <math.h>

// The value of a leaf that holds no superblock.
#define ABSENT INFINITY

enum {
    BRANCHLESS_LEVELS = 4 // the levels that victim_tree_update always writes
};

// The size of a tree for `count` superblocks: more than twice as many leaves, so that packing is
// rare.
static uint32_t size_for(uint32_t count)
{
    return 4U << floor_log2(max_u64(count, 1));
}

// Sets a node's value, and recomputes the minima above it as far as they change.
static NOT_INLINE void nodes_set(double *nodes, uint32_t node, double value)
{
    for (; node && nodes[node] != value; node /= 2) {
        nodes[node] = value;
        double sibling = nodes[node ^ 1];
        value = sibling < value ? sibling : value;
    }
}

// The position of the least leaf. Of equals, it is the leftmost.
static uint32_t least_leaf(const double *nodes, uint32_t size)
{
    uint32_t node = 1;
    while (node < size)
        node = 2 * node + (nodes[2 * node + 1] < nodes[2 * node]);
    return node - size;
}

static uint32_t *position_of(const struct victim_tree *tree, uint32_t id)
{
    return tree->positions ? &tree->positions[id] : &tree->set->table[id].position;
}

static void leaf_set(struct victim_tree *tree, uint32_t position, uint32_t id)
{
    bool present = id != NO_SUPERBLOCK;
    tree->superblocks[position] = id;
    nodes_set(tree->least_ratio, tree->size + position,
              present ? superblock_valid_ratio(tree->set, id) : ABSENT);
    if (tree->least_wear)
        nodes_set(tree->least_wear, tree->size + position,
                  present ? (double)superblock_wear(tree->set, id) : ABSENT);
}

static void leaf_append(struct victim_tree *tree, uint32_t id)
{
    *position_of(tree, id) = tree->end;
    tree->closed_at[tree->end] = tree->set->table[id].closed_at;
    leaf_set(tree, tree->end++, id);
}

bool victim_tree_restart(struct victim_tree *tree, uint32_t size)
{
    if (size < size_for(0) || size > tree->size_most || size & (size - 1))
        return false;
    tree->size = size;
    tree->end = 0;
    for (uint32_t node = 0; node < 2 * size; node++) {
        tree->least_ratio[node] = ABSENT;
        if (tree->least_wear)
            tree->least_wear[node] = ABSENT;
    }
    return true;
}

// Closes the gaps, in a tree of the size that suits the count.
static void tree_pack(struct victim_tree *tree)
{
    uint32_t old_end = tree->end;
    victim_tree_restart(tree, size_for(tree->count));
    for (uint32_t position = 0; position < old_end; position++)
        if (tree->superblocks[position] != NO_SUPERBLOCK)
            leaf_append(tree, tree->superblocks[position]);
}

void victim_tree_init(struct victim_tree *tree, struct arena *arena, struct superblocks *set,
                      uint32_t most, uint32_t *positions, bool tracks_wear)
{
    size_t size = size_for(most);
    *tree = (struct victim_tree){
        .size_most = (uint32_t)size,
        .superblocks = ARENA_NEW(arena, uint32_t, size),
        .closed_at = ARENA_NEW(arena, uint64_t, size),
        .least_ratio = ARENA_NEW(arena, double, 2 * size),
        .least_wear = tracks_wear ? ARENA_NEW(arena, double, 2 * size) : NULL,
        .positions = positions,
        .set = set,
    };
    if (!arena->failed)
        tree_pack(tree);
}

void victim_tree_add(struct victim_tree *tree, uint32_t id)
{
    if (tree->end == tree->size)
        tree_pack(tree);
    leaf_append(tree, id);
    tree->count++;
}

void victim_tree_add_gap(struct victim_tree *tree)
{
    tree->closed_at[tree->end] = tree->end ? tree->closed_at[tree->end - 1] : 0;
    tree->superblocks[tree->end++] = NO_SUPERBLOCK;
}

void victim_tree_remove(struct victim_tree *tree, uint32_t id)
{
    leaf_set(tree, *position_of(tree, id), NO_SUPERBLOCK);
    tree->count--;
}

// A valid ratio nearly always falls, and each node above it then only takes the lesser of two
// values. The processor cannot predict how far up that changes anything, so the lowest levels are
// written with no branch.
void victim_tree_update(struct victim_tree *tree, uint32_t id)
{
    double *nodes = tree->least_ratio, ratio = superblock_valid_ratio(tree->set, id);
    uint32_t node = tree->size + *position_of(tree, id);
    if (ratio > nodes[node]) {
        nodes_set(nodes, node, ratio);
        return;
    }
    // Past the root this writes node 0, which is not used.
#pragma GCC unroll BRANCHLESS_LEVELS
    for (unsigned level = 0; level < BRANCHLESS_LEVELS; level++, node /= 2)
        nodes[node] = nodes[node] < ratio ? nodes[node] : ratio;
    for (; node && nodes[node] > ratio; node /= 2)
        nodes[node] = ratio;
}

bool victim_filter_passes(const struct superblocks *set, struct victim_filter filter, uint32_t id)
{
    return (filter.stream == ANY || set->table[id].stream == filter.stream) &&
           (filter.plane == ANY || superblock_has_plane(set, id, filter.plane));
}

struct search {
    const struct victim_tree *tree; // that is searched
    struct victim_filter filter;    // the superblocks that may be chosen
    victim_score *score;            // the policy's function; the highest score wins
    const void *context;            // is passed to `score`
    double best_score;              // the highest so far
    uint32_t best_position;         // the leaf of the superblock that has it
};

// The positions [first, first + span) under a node. `bound` is a score that none of them can beat:
// that of a superblock as empty as the emptiest of them and as old as the oldest.
struct subtree {
    uint32_t node, first, span; // a node, its first position and the number of its positions
    double bound;               // the highest score that is possible among them
};

static struct subtree subtree_at(const struct search *search, uint32_t node, uint32_t first,
                                 uint32_t span)
{
    const struct victim_tree *tree = search->tree;
    struct subtree subtree = {node, first, span, -INFINITY};
    if (tree->least_ratio[node] != ABSENT)
        subtree.bound = search->score(search->context, tree->least_ratio[node],
                                      tree->set->write_clock - tree->closed_at[first]);
    return subtree;
}

// Branch and bound: goes depth first, and skips each subtree whose bound cannot beat the best so
// far.
static void search_run(struct search *search)
{
    const struct victim_tree *tree = search->tree;
    struct subtree stack[34]; // it grows by at most one for each level of the tree
    unsigned depth = 0;
    stack[depth++] = subtree_at(search, 1, 0, tree->size);
    while (depth) {
        struct subtree at = stack[--depth];
        if (tree->least_ratio[at.node] == ABSENT || at.bound < search->best_score ||
            (at.bound == search->best_score && at.first > search->best_position))
            continue;
        if (at.span == 1) {
            if (victim_filter_passes(tree->set, search->filter, tree->superblocks[at.first])) {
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

uint32_t victim_tree_best(const struct victim_tree *tree, struct victim_filter filter,
                          victim_score *score, const void *context)
{
    struct search search = {tree, filter, score, context, -INFINITY, UINT32_MAX};
    search_run(&search);
    return search.best_position == UINT32_MAX ? NO_SUPERBLOCK
                                              : tree->superblocks[search.best_position];
}

uint32_t victim_tree_emptiest(const struct victim_tree *tree)
{
    return tree->count ? tree->superblocks[least_leaf(tree->least_ratio, tree->size)]
                       : NO_SUPERBLOCK;
}

uint32_t victim_tree_least_worn(const struct victim_tree *tree)
{
    return tree->count ? tree->superblocks[least_leaf(tree->least_wear, tree->size)]
                       : NO_SUPERBLOCK;
}

bool victim_tree_verify(const struct victim_tree *tree, const uint64_t *may_lag,
                        struct problem *problem)
{
    const struct superblocks *set = tree->set;
    uint32_t count = 0;
    for (uint32_t position = 0; position < tree->end; position++) {
        uint32_t id = tree->superblocks[position];
        double ratio = tree->least_ratio[tree->size + position];
        if (tree->closed_at[position] > set->write_clock ||
            (position && tree->closed_at[position] < tree->closed_at[position - 1]))
            return problem_set(problem, "the victim index is out of order at %u", position);
        if (id == NO_SUPERBLOCK) {
            if (ratio != ABSENT)
                return problem_set(problem, "a gap in the victim index has a ratio");
            continue;
        }
        const struct superblock *superblock = &set->table[id];
        bool lags = superblock->ratio_is_stale || (may_lag && bitmap_test(may_lag, id));
        if (superblock->state != SUPERBLOCK_CLOSED || *position_of(tree, id) != position ||
            (!lags && ratio != superblock_valid_ratio(set, id)))
            return problem_set(problem, "the victim index is wrong about superblock %u", id);
        count++;
    }
    for (uint32_t node = 1; node < tree->size; node++)
        if (tree->least_ratio[node] !=
            fmin(tree->least_ratio[2 * node], tree->least_ratio[2 * node + 1]))
            return problem_set(problem, "node %u of the victim index is not the least of its two",
                               node);
    return count == tree->count || problem_set(problem, "the victim index miscounts");
}
