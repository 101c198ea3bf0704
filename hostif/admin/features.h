// SPDX-License-Identifier: GPL-2.0-or-later
// Get Features and Set Features. Only FDP's two are saved.
#pragma once

#include "hostif/core/command.h"

// What a controller reset does to the features that the subsystem holds.
void features_reset(struct subsystem *subsystem);

command_handler features_get;
command_handler features_set;

// The log page that lists them. `log` starts zeroed.
void features_effects_log(const struct subsystem *subsystem,
                          struct nvme_fid_supported_effects_log *log);
