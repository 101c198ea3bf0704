// SPDX-License-Identifier: GPL-2.0-or-later
// The table of commands. Dispatch, the effects log and what Identify claims all come from it.
#pragma once

#include "hostif/core/command.h"

// Runs a command that has just been fetched, and returns its completion. Logs it if it failed.
struct completion dispatch_run(struct command *command);

// Fills in the subsystem's `claims`.
void dispatch_publish(struct subsystem *subsystem);
