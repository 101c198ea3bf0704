// SPDX-License-Identifier: GPL-2.0-or-later
// Finds each command in the table of its command set, checks what all commands share, and runs it.
#pragma once

#include "hostif/core/command.h"

// Runs a command that has just been fetched, and returns its completion, which is not yet posted. A
// command that fails is entered in the error log.
struct completion dispatch_run(struct command *command);

// Fills in the subsystem's `claims` from the tables of commands.
void dispatch_publish(struct subsystem *subsystem);
