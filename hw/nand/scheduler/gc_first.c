// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/scheduler/scheduler.h"

static uint64_t rank(const struct nand_operation *operation)
{
    return operation->work != WORK_GC;
}

const struct scheduler_policy gc_first_scheduler = {
    .name = "gc-first",
    .help = "GC's operations before the host's and the map's",
    .rank = rank,
};
