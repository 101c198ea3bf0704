// SPDX-License-Identifier: GPL-2.0-or-later
#include <ssdlab/policy.h>

static uint64_t rank(struct ssdlab_drive *drive, const struct ssdlab_operation *operation)
{
    (void)drive;
    return operation->order;
}

const struct ssdlab_policy oldest_policy = {
    .name = "oldest",
    .help = "the operation that the firmware issued first",
    .rank = rank,
};
