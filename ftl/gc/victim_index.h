// SPDX-License-Identifier: GPL-2.0-or-later
// Searches among the closed superblocks, for every victim policy, without a scan.
//
// One tree holds them all. With gc-unit=block most searches are for a victim on one plane, so each
// plane then has a tree of its own as well.
#pragma once

#include "ftl/gc/victim_tree.h"

struct victim_index {
    struct superblocks *set;
    struct victim_tree all;
    struct victim_tree *planes; // NULL unless victims are single blocks

    // With trees for the planes, `all` is brought up to date only when it is searched. These are
    // the superblocks whose ratios it has yet to read, as a list and as a bit each.
    struct superblock_list lagging;
    uint64_t *is_lagging;
};

void victim_index_init(struct victim_index *index, struct arena *arena, struct superblocks *set);

// Takes in the superblocks that have closed since the last call. Every function below does that
// itself; call it before reading `all` directly.
void victim_index_catch_up(struct victim_index *index);

void victim_index_remove(struct victim_index *index, uint32_t id);

// Each gives NO_SUPERBLOCK if none passes the filter. Of equals, the first closed wins.
uint32_t victim_index_best(struct victim_index *index, struct victim_filter filter,
                           victim_score *score, const void *context);
uint32_t victim_index_emptiest(struct victim_index *index, struct victim_filter filter);

// Only with static wear levelling.
uint32_t victim_index_least_worn(struct victim_index *index);

// One of those that pass the filter, each as likely as the next. There must be one.
uint32_t victim_index_sample(struct victim_index *index, struct victim_filter filter,
                             struct random *random);

bool victim_index_verify(const struct victim_index *index, struct problem *problem);
