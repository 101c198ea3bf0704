// SPDX-License-Identifier: GPL-2.0-or-later
#include <ssdlab/policy.h>

// By ratio, not by count: the count would always pick a narrow superblock.
static uint32_t choose_victim(struct ssdlab_drive *drive)
{
    return ssdlab_emptiest(drive);
}

const struct ssdlab_policy greedy_policy = {
    .name = "greedy",
    .help = "the lowest valid ratio",
    .choose_victim = choose_victim,
};
