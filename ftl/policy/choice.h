// SPDX-License-Identifier: GPL-2.0-or-later
// From the names that the user gave to the policies that a drive runs.
#pragma once

#include "common/settings.h"

// Loads the plug-in that the `plugin` setting names, if any. Its policy takes each role that it can
// fill, unless an option has named another policy for that role. False, with a problem, on failure.
bool policy_adopt_plugin(struct settings_source *source, struct problem *problem);

// Resolves gc=auto and the plug-in's settings, and checks that the three policies exist and work
// together. `saved` has the settings of the drive's state file, or is all zeros.
bool policy_resolve_choices(struct settings *settings, const struct settings *saved,
                            struct problem *problem);
