// SPDX-License-Identifier: GPL-2.0-or-later
// Greedy: the victim that needs the fewest copies for the space that it frees.
#include <ssdlab/policy.h>

// It goes by the ratio of valid units, since their count would favour narrow superblocks.
static uint32_t choose_victim(struct ssdlab_drive *drive)
{
    return ssdlab_emptiest(drive);
}

const struct ssdlab_policy greedy_policy = {
    .name = "greedy",
    .help = "the lowest valid ratio",
    .choose_victim = choose_victim,
};
