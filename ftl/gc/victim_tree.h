// SPDX-License-Identifier: GPL-2.0-or-later
// Closed superblocks in the order of their closing, under a binary tree in which each node holds
// the least valid ratio below it. The emptiest and the oldest superblock below a node bound any
// score that favours both, so a search visits few nodes.
#pragma once

#include "ftl/blocks/superblock.h"

struct victim_tree {
    uint32_t size; // positions: a power of two. Node 1 is the root, node size + i is leaf i
    uint32_t size_most;
    uint32_t end;          // positions used
    uint32_t count;        // superblocks
    uint32_t *superblocks; // by position; NO_SUPERBLOCK where one has gone
    uint64_t *closed_at;   // by position, kept when the superblock goes
    double *least_ratio;   // by node
    double *least_wear;    // by node, the erase count; NULL if nobody asks for the least worn

    // By superblock. With NULL, the tree uses the field `position` of each superblock, which spares
    // a large drive a cache miss for each write.
    uint32_t *positions;
    struct superblocks *set;
};

// For at most `most` superblocks.
void victim_tree_init(struct victim_tree *tree, struct arena *arena, struct superblocks *set,
                      uint32_t most, uint32_t *positions, bool tracks_wear);

// Empties the tree and gives it `size` positions. False if it cannot have that many.
bool victim_tree_restart(struct victim_tree *tree, uint32_t size);

void victim_tree_add(struct victim_tree *tree, uint32_t id);
void victim_tree_add_gap(struct victim_tree *tree);
void victim_tree_remove(struct victim_tree *tree, uint32_t id);

// Reads a superblock's valid ratio again.
void victim_tree_update(struct victim_tree *tree, uint32_t id);

// Higher is better. It must not rise with `valid_ratio`, nor fall with `age`, which is the host
// units written since closing.
typedef double victim_score(const void *context, double valid_ratio, uint64_t age);

#define ANY UINT32_MAX

// Narrows a search to the superblocks with a block in one plane, or to those of one stream.
struct victim_filter {
    uint32_t plane;
    uint32_t stream;
};

#define NO_FILTER ((struct victim_filter){ANY, ANY})

bool victim_filter_passes(const struct superblocks *set, struct victim_filter filter, uint32_t id);

// Each gives NO_SUPERBLOCK if there is none. Of equals, the first closed wins.
uint32_t victim_tree_best(const struct victim_tree *tree, struct victim_filter filter,
                          victim_score *score, const void *context);
uint32_t victim_tree_emptiest(const struct victim_tree *tree);
uint32_t victim_tree_least_worn(const struct victim_tree *tree);

// `may_lag` has a bit for each superblock whose ratio need not be current, besides those that are
// marked stale. It may be NULL.
bool victim_tree_verify(const struct victim_tree *tree, const uint64_t *may_lag,
                        struct problem *problem);
