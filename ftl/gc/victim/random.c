// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/victim/victim.h"

static uint32_t choose(const struct victim_search *search)
{
    return victim_index_sample(search->index, search->filter, search->random);
}

const struct victim_policy random_victims = {
    .name = "random",
    .help = "any closed superblock",
    .choose = choose,
};
