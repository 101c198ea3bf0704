// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/check.h"
#include "hw/nand/scheduler/scheduler.h"

#include <string.h>

extern const struct scheduler_policy first_ready_scheduler, oldest_scheduler, host_first_scheduler,
    gc_first_scheduler;

const struct scheduler_policy *const scheduler_policies[] = {
    &first_ready_scheduler,
    &oldest_scheduler,
    &host_first_scheduler,
    &gc_first_scheduler,
};
const size_t scheduler_policy_count = COUNT_OF(scheduler_policies);

const struct scheduler_policy *scheduler_policy_find(const char *name)
{
    for (size_t i = 0; i < scheduler_policy_count; i++)
        if (!strcmp(scheduler_policies[i]->name, name))
            return scheduler_policies[i];
    return NULL;
}
