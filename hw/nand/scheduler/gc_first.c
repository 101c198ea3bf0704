// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/scheduler/scheduler.h"

static enum work_class choose(struct nand_operation *const first[WORK_CLASSES], unsigned offered)
{
    return offered & 1U << WORK_GC ? WORK_GC : scheduler_oldest(first, offered);
}

const struct scheduler_policy gc_first_scheduler = {
    .name = "gc-first",
    .help = "GC's operations before the host's and the map's",
    .choose = choose,
};
