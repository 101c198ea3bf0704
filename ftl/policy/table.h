// SPDX-License-Identifier: GPL-2.0-or-later
// Which policies exist: those that are built in, and those of plug-ins.
#pragma once

#include "common/settings.h"

#include <ssdlab/policy.h>

enum policy_role {
    ROLE_PLACEMENT,
    ROLE_VICTIMS,
    ROLE_SCHEDULER,
    POLICY_ROLES
};

// By role: the setting that chooses its policy.
extern const char *const policy_role_settings[POLICY_ROLES];

bool policy_has_role(const struct ssdlab_policy *policy, enum policy_role role);

// Lists the policies that can fill a role: count `index` up from 0 until the result is NULL. The
// built-in ones come first, then those of the plug-ins that this process has loaded.
const struct ssdlab_policy *policy_listed(enum policy_role role, size_t index);

bool policy_is_built_in(const char *name);

// The policy that the settings name for a role; NULL if this drive has none of that name.
const struct ssdlab_policy *policy_in_role(const struct settings *settings, enum policy_role role);

// The name that the settings give for a role, whether or not such a policy exists.
const char *policy_name_in_role(const struct settings *settings, enum policy_role role);
