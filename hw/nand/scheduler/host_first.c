// SPDX-License-Identifier: GPL-2.0-or-later
#include <ssdlab/policy.h>

static uint64_t rank(struct ssdlab_drive *drive, const struct ssdlab_operation *operation)
{
    (void)drive;
    return operation->work == SSDLAB_FOR_GC;
}

const struct ssdlab_policy host_first_policy = {
    .name = "host-first",
    .help = "the host's and the map's operations before GC's",
    .rank = rank,
};
