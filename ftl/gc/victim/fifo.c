// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/victim/victim.h"

// When all score the same, the first closed wins.
static double score(const void *context, double valid_ratio, uint64_t age)
{
    (void)context;
    (void)valid_ratio;
    (void)age;
    return 0;
}

static uint32_t choose(const struct victim_search *search)
{
    return victim_index_best(search->index, search->filter, score, NULL);
}

const struct victim_policy fifo_victims = {
    .name = "fifo",
    .help = "the superblock that closed first",
    .choose = choose,
};
