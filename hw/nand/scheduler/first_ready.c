// SPDX-License-Identifier: GPL-2.0-or-later
// The default scheduler. It has no `rank`, so each die takes its operations in the order in which
// they became ready.
#include <ssdlab/policy.h>

const struct ssdlab_policy first_ready_policy = {
    .name = "first-ready",
    .help = "the operation that has been ready longest",
};
