// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/policy/table.h"

#include "common/check.h"
#include "common/plugin.h"

// One row a policy: X(name) stands for `name_policy`, which its file defines. Help lists them in
// this order.
// clang-format off
#define POLICIES(X) \
    X(greedy) X(d_choices) X(cost_benefit) X(fifo) X(random) \
    X(first_ready) X(oldest) X(host_first) X(gc_first) \
    X(single) X(dwf) X(hotcold) X(partitions) X(streams) X(autostream) X(dac) X(sepbit) X(plan) \
    X(adaptive) X(segmented) X(midas) X(future)
// clang-format on

#define DECLARE(name) extern const struct ssdlab_policy name##_policy;
POLICIES(DECLARE)

#define ROW(name) &name##_policy,
static const struct ssdlab_policy *const built_in[] = {POLICIES(ROW)};

const char *const policy_role_settings[POLICY_ROLES] = {"placement", "gc", "scheduler"};

bool policy_has_role(const struct ssdlab_policy *policy, enum policy_role role)
{
    if (role == ROLE_PLACEMENT)
        return policy->place_write;
    if (role == ROLE_VICTIMS)
        return policy->choose_victim;
    // The default scheduler has no function at all, which spares the dies a call for each
    // operation.
    return policy->rank || policy == &first_ready_policy;
}

const struct ssdlab_policy *policy_listed(enum policy_role role, size_t index)
{
    for (size_t i = 0;; i++) {
        const struct ssdlab_policy *policy =
            i < COUNT_OF(built_in) ? built_in[i] : plugin_loaded(i - COUNT_OF(built_in));
        if (!policy || (policy_has_role(policy, role) && index-- == 0))
            return policy;
    }
}

static const struct ssdlab_policy *built_in_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(built_in); i++)
        if (strcmp(built_in[i]->name, name) == 0)
            return built_in[i];
    return NULL;
}

bool policy_is_built_in(const char *name)
{
    return built_in_find(name);
}

const char *policy_name_in_role(const struct settings *settings, enum policy_role role)
{
    const char *const names[] = {settings->placement, settings->gc, settings->scheduler};
    return names[role];
}

const struct ssdlab_policy *policy_in_role(const struct settings *settings, enum policy_role role)
{
    const char *name = policy_name_in_role(settings, role);
    const struct ssdlab_policy *policy = settings->plugin_policy;
    if (!policy || strcmp(policy->name, name) != 0)
        policy = built_in_find(name);
    return policy && policy_has_role(policy, role) ? policy : NULL;
}
