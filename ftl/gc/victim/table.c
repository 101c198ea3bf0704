// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/victim/victim.h"

// One row a policy: X(name) stands for `name_victims`, which its file defines.
// clang-format off
#define POLICIES(X) \
    X(greedy) \
    X(d_choices) \
    X(cost_benefit) \
    X(fifo) \
    X(random) \
    X(adaptive)
// clang-format on

#define DECLARE(name) extern const struct victim_policy name##_victims;
POLICIES(DECLARE)

#define ROW(name) &name##_victims,
const struct victim_policy *const victim_policies[] = {POLICIES(ROW)};
const size_t victim_policy_count = COUNT_OF(victim_policies);

const struct victim_policy *victim_policy_find(const char *name)
{
    for (size_t i = 0; i < victim_policy_count; i++)
        if (!strcmp(victim_policies[i]->name, name))
            return victim_policies[i];
    return NULL;
}
