// SPDX-License-Identifier: GPL-2.0-or-later
// A victim drawn at random, which spreads wear evenly and takes no account of the copies.
#include <ssdlab/policy.h>

static uint32_t choose_victim(struct ssdlab_drive *drive)
{
    return ssdlab_sample(drive);
}

const struct ssdlab_policy random_policy = {
    .name = "random",
    .help = "any closed superblock",
    .choose_victim = choose_victim,
};
