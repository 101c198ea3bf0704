// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/scheduler/scheduler.h"

static uint64_t rank(const struct nand_operation *operation)
{
    return operation->work == WORK_GC;
}

const struct scheduler_policy host_first_scheduler = {
    .name = "host-first",
    .help = "the host's and the map's operations before GC's",
    .rank = rank,
};
