// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/scheduler/scheduler.h"

static enum work_class choose(struct nand_operation *const first[WORK_CLASSES], unsigned offered)
{
    return scheduler_oldest(first, offered & ~(1U << WORK_GC));
}

const struct scheduler_policy host_first_scheduler = {
    .name = "host-first",
    .help = "the host's and the map's operations before GC's",
    .choose = choose,
};
