// SPDX-License-Identifier: GPL-2.0-or-later
// A tree of closed superblocks, for the victim index.
//
// Its leaves hold the superblocks in the order of their closing, so the oldest is leftmost. Each
// node holds the least valid ratio below it. No superblock below a node is emptier than that ratio,
// or older than the node's leftmost leaf. That bounds any score which favours empty and old
// superblocks, so a search can skip most subtrees.
//
// A superblock that is removed leaves a gap. When the last leaf has been used, the tree is packed.
#pragma once

#include "ftl/blocks/superblock.h"

struct victim_tree {
    // The number of leaves, a power of two. A position is a leaf's number from the left. Node 1 is
    // the root, node n has the children 2n and 2n + 1, and position p is node size + p.
    uint32_t size;
    uint32_t size_most;    // that the arrays have room for
    uint32_t end;          // positions used so far, gaps included
    uint32_t count;        // superblocks in the tree
    uint32_t *superblocks; // by position: the id, or NO_SUPERBLOCK for a gap
    uint64_t *closed_at;   // by position, by the write clock; a gap keeps its value
    double *least_ratio;   // by node
    double *least_wear;    // by node: the least superblock_wear; NULL unless it is tracked

    // By id: the superblock's position. If this is NULL, the tree uses the field `position` of each
    // superblock, which saves a large drive a cache miss for each write.
    uint32_t *positions;
    struct superblocks *set; // the superblocks that the ids refer to
};

// Makes a tree for at most `most` superblocks. Trees that never hold the same superblock may share
// `positions`.
void victim_tree_init(struct victim_tree *tree, struct arena *arena, struct superblocks *set,
                      uint32_t most, uint32_t *positions, bool tracks_wear);

// Empties the tree and gives it `size` positions. False if it cannot have that many.
bool victim_tree_restart(struct victim_tree *tree, uint32_t size);

void victim_tree_add(struct victim_tree *tree, uint32_t id);
void victim_tree_add_gap(struct victim_tree *tree); // for loading a drive
void victim_tree_remove(struct victim_tree *tree, uint32_t id);

// Reads a superblock's valid ratio again.
void victim_tree_update(struct victim_tree *tree, uint32_t id);

// A policy's score for a victim, where higher is better. `age` is the host units written since the
// superblock closed. The score must not rise with `valid_ratio`, nor fall with `age`.
typedef double victim_score(const void *context, double valid_ratio, uint64_t age);

#define ANY UINT32_MAX

// Narrows a search to the superblocks that have a block in one plane, or to those of one stream.
// ANY leaves a field open.
struct victim_filter {
    uint32_t plane;  // counted over all dies
    uint32_t stream; // its number
};

#define NO_FILTER ((struct victim_filter){ANY, ANY})

bool victim_filter_passes(const struct superblocks *set, struct victim_filter filter, uint32_t id);

// Each gives NO_SUPERBLOCK if there is none. Of equals, the one that closed first wins.
uint32_t victim_tree_best(const struct victim_tree *tree, struct victim_filter filter,
                          victim_score *score, const void *context);
uint32_t victim_tree_emptiest(const struct victim_tree *tree);
uint32_t victim_tree_least_worn(const struct victim_tree *tree);

// `may_lag` has a bit for each superblock whose ratio need not be current, besides those that are
// marked stale. It may be NULL.
bool victim_tree_verify(const struct victim_tree *tree, const uint64_t *may_lag,
                        struct problem *problem);
