// SPDX-License-Identifier: GPL-2.0-or-later
// The victim index finds the best of the closed superblocks without a scan. Every victim policy
// searches through it.
//
// One tree (see victim_tree.h) holds all closed superblocks. With gc-unit=block most searches are
// for a victim on one plane, so each plane then has a tree of its own as well.
//
// The index is lazy. Writes only add to the lists `newly_closed` and `stale` of struct superblocks,
// and the index works through those before a search.
#pragma once

#include "ftl/gc/victim_tree.h"

struct victim_index {
    struct superblocks *set;    // the superblocks that it indexes
    struct victim_tree all;     // the tree of every closed superblock
    struct victim_tree *planes; // by plane; NULL unless gc-unit=block

    // When there are trees for the planes, `all` is brought up to date only when it is searched
    // itself. These are the superblocks whose valid ratios it has yet to read, as a list and as a
    // bitmap.
    struct superblock_list lagging;
    uint64_t *is_lagging; // a bit for each id
};

void victim_index_init(struct victim_index *index, struct arena *arena, struct superblocks *set);

// Adds the superblocks that have closed since the last call. Each search and each removal does that
// itself, so call it only before reading `all` directly.
void victim_index_catch_up(struct victim_index *index);

void victim_index_remove(struct victim_index *index, uint32_t id);

// The superblock with the highest score, and the one with the least valid ratio. Each gives
// NO_SUPERBLOCK if none passes the filter. Of equals, the one that closed first wins.
uint32_t victim_index_best(struct victim_index *index, struct victim_filter filter,
                           victim_score *score, const void *context);
uint32_t victim_index_emptiest(struct victim_index *index, struct victim_filter filter);

// The closed superblock with the least superblock_wear. Only with wear-leveling=static.
uint32_t victim_index_least_worn(struct victim_index *index);

// Draws one of the superblocks that pass the filter, each with the same chance. At least one must
// pass.
uint32_t victim_index_sample(struct victim_index *index, struct victim_filter filter,
                             struct random *random);

bool victim_index_verify(const struct victim_index *index, struct problem *problem);
