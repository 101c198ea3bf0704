// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/placement.h"

// One row a policy: X(name) stands for `name_placement`, which its file defines.
// clang-format off
#define POLICIES(X) \
    X(single) \
    X(dwf) \
    X(hotcold) \
    X(partitions) \
    X(streams) \
    X(autostream) \
    X(dac) \
    X(sepbit) \
    X(plan) \
    X(adaptive) \
    X(segmented)
// clang-format on

#define DECLARE(name) extern const struct placement_policy name##_placement;
POLICIES(DECLARE)

#define ROW(name) &name##_placement,
const struct placement_policy *const placement_policies[] = {POLICIES(ROW)};
const size_t placement_policy_count = COUNT_OF(placement_policies);
