// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/victim/victim.h"

// Full superblocks are drawn too. Collecting one now and then is what levels the wear.
static uint32_t choose(const struct victim_search *search)
{
    uint32_t best = NO_SUPERBLOCK;
    double best_ratio = 2;
    for (uint64_t i = 0; i < search->settings->gc_choices; i++) {
        uint32_t id = victim_index_sample(search->index, search->filter, search->random);
        double ratio = superblock_valid_ratio(search->superblocks, id);
        if (ratio < best_ratio) {
            best = id;
            best_ratio = ratio;
        }
    }
    return best;
}

const struct victim_policy d_choices_victims = {
    .name = "d-choices",
    .help = "the lowest valid ratio of gc-choices drawn at random",
    .choose = choose,
};
