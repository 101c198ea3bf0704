// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/victim/victim.h"

// By ratio, not by count: the count would always pick a narrow superblock.
static uint32_t choose(const struct victim_search *search)
{
    return victim_index_emptiest(search->index, search->filter);
}

const struct victim_policy greedy_victims = {
    .name = "greedy",
    .help = "the lowest valid ratio",
    .choose = choose,
};
