// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/scheduler/scheduler.h"

static enum work_class choose(struct nand_operation *const first[WORK_CLASSES], unsigned offered)
{
    return scheduler_oldest(first, offered);
}

const struct scheduler_policy oldest_scheduler = {
    .name = "oldest",
    .help = "the operation that the firmware issued first",
    .choose = choose,
};
