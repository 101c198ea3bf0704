// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/scheduler/scheduler.h"

const struct scheduler_policy first_ready_scheduler = {
    .name = "first-ready",
    .help = "the operation that has been ready longest",
};
