// SPDX-License-Identifier: GPL-2.0-or-later
// Runs the user's command. Both calls return its status as a shell would give it.
#pragma once

#include "vm-images/job.h"

// With no input, and with its two outputs sent through the port. Processes that it leaves behind
// are not waited for.
int command_run_piped(char *const words[]);

int command_run_on_terminal(char *const words[], const char *terminal,
                            const struct job_options *options);
