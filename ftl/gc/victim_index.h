// SPDX-License-Identifier: GPL-2.0-or-later
// Searches among the closed superblocks. struct victim_index, in superblock.h, says how.
#pragma once

#include "ftl/blocks/superblock.h"

#define ANY UINT32_MAX

// Narrows a search to the superblocks with a block in one plane, or to those of one stream.
struct victim_filter {
    uint32_t plane;
    uint32_t stream;
};

#define NO_FILTER ((struct victim_filter){ANY, ANY})

bool victim_filter_passes(const struct superblocks *set, struct victim_filter filter, uint32_t id);

// Higher is better. It must not rise with `valid_ratio`, nor fall with `age`, which is the host
// units written since closing.
typedef double victim_score(const void *context, double valid_ratio, uint64_t age);

void victim_index_init(struct superblocks *set, struct arena *arena);
void victim_index_add(struct superblocks *set, uint32_t id);
void victim_index_remove(struct superblocks *set, uint32_t id);

// For loading a drive: empties the index and gives it `size` positions, unless it cannot have that
// many. Each call of victim_index_restore then closes a superblock at the next, or leaves a gap.
bool victim_index_start(struct superblocks *set, uint32_t size);
void victim_index_restore(struct superblocks *set, uint32_t id);

// Each gives NO_SUPERBLOCK if none passes the filter. Of equals, the first closed wins.
uint32_t victim_index_best(struct superblocks *set, struct victim_filter filter,
                           victim_score *score, const void *context);
uint32_t victim_index_emptiest(struct superblocks *set, struct victim_filter filter);

// Only with static wear levelling.
uint32_t victim_index_least_worn(const struct superblocks *set);

// One of those that pass the filter, each as likely as the next. There must be one.
uint32_t victim_index_sample(const struct superblocks *set, struct victim_filter filter,
                             struct random *random);

bool victim_index_verify(const struct superblocks *set, struct problem *problem);
