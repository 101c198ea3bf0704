// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/scheduler/scheduler.h"

static uint64_t rank(const struct nand_operation *operation)
{
    return operation->order;
}

const struct scheduler_policy oldest_scheduler = {
    .name = "oldest",
    .help = "the operation that the firmware issued first",
    .rank = rank,
};
