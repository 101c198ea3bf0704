// SPDX-License-Identifier: GPL-2.0-or-later
// Which policies there are: those that are built in, and that of a drive's plug-in.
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

// The policies that can fill a role, from index 0; then NULL. Those of the plug-ins that this
// process has loaded come last.
const struct ssdlab_policy *policy_listed(enum policy_role role, size_t index);

bool policy_is_built_in(const char *name);

// The policy that the settings name for a role; NULL if this drive has none of that name.
const struct ssdlab_policy *policy_in_role(const struct settings *settings, enum policy_role role);

// The name that they give for it.
const char *policy_name_in_role(const struct settings *settings, enum policy_role role);
