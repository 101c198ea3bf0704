// SPDX-License-Identifier: GPL-2.0-or-later
// Get Features and Set Features. None can be saved.
#pragma once

#include "hostif/core/command.h"

// What a controller reset does to the features that the subsystem holds.
void features_reset(struct subsystem *subsystem);

command_handler features_get;
command_handler features_set;
