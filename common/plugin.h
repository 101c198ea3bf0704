// SPDX-License-Identifier: GPL-2.0-or-later
// Plug-ins: policies in shared objects, and the settings that they declare.
//
// Loading a plug-in runs its code with all the user's rights. So plugin_load is called only with a
// path from the command line or from a property of QEMU's device.
#pragma once

#include "common/settings.h"

#include <ssdlab/policy.h>

// Loads the file, unless it is loaded already, and checks what it declares. A plug-in is never
// unloaded. Returns NULL with a problem if this ssdlab cannot run it.
const struct ssdlab_policy *plugin_load(const char *path, struct problem *problem);

// The policies of the plug-ins that have been loaded, from index 0; then NULL.
const struct ssdlab_policy *plugin_loaded(size_t index);

// The settings that those plug-ins declare, from index 0; then NULL. They look like rows of the
// settings table, for help and for parsing, but have no field in struct settings: their values are
// kept in the text of the setting `plugin-settings`.
const struct setting *plugin_setting(size_t index);

// As setting_find, but it also searches the plug-ins' settings.
const struct setting *plugin_find_any_setting(const char *name, struct problem *problem);

// Calls `visit` for each item of a list such as "window=4:bits=2", until one returns false.
typedef bool plugin_value_visitor(void *context, const char *name, const char *value);
bool plugin_values_visit(const char *list, plugin_value_visitor *visit, void *context);

// Makes `plugin-settings` list every setting of the drive's plug-in, once and in a standard form.
// A value that the list lacks is taken from `saved`, which is a state file's list, or else is the
// setting's initial one.
bool plugin_values_resolve(struct settings *settings, const char *saved, struct problem *problem);

// Fills `values` with the settings that a policy lists, in the order of that list. Each is either
// the policy's own setting or one of the drive's.
void plugin_values_for(const struct ssdlab_policy *policy, const struct settings *settings,
                       double values[SSDLAB_SETTINGS_MOST]);
