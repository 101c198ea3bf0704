// SPDX-License-Identifier: GPL-2.0-or-later
// First in, first out: the drive is one circular log, whatever its superblocks hold.
#include <ssdlab/policy.h>

// All superblocks score the same, and ssdlab_best gives a tie to the one that closed first.
static double score(const void *context, double valid_ratio, uint64_t age)
{
    (void)context;
    (void)valid_ratio;
    (void)age;
    return 0;
}

static uint32_t choose_victim(struct ssdlab_drive *drive)
{
    return ssdlab_best(drive, SSDLAB_NONE, score, NULL);
}

const struct ssdlab_policy fifo_policy = {
    .name = "fifo",
    .help = "the superblock that closed first",
    .choose_victim = choose_victim,
};
