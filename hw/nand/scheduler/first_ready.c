// SPDX-License-Identifier: GPL-2.0-or-later
#include <ssdlab/policy.h>

const struct ssdlab_policy first_ready_policy = {
    .name = "first-ready",
    .help = "the operation that has been ready longest",
};
