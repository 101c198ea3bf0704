// SPDX-License-Identifier: GPL-2.0-or-later
// The signals that end a run early: Ctrl-C, a request to terminate, a hang-up, and the time limit.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// From now on they interrupt system calls and are only counted. SIGALRM comes after `timeout_ns`,
// unless that is 0.
void signals_catch(uint64_t timeout_ns);

// The first that was caught, or 0; and how many times the user has sent one.
int signals_first(void);
int signals_from_user(void);

// Ends the time limit.
void signals_cancel_timeout(void);

// Dies of the signal, so that a shell's loop or make stops too.
_Noreturn void signals_die(int number);

// Writes all, unless that fails or one of the signals has come. Then errno says which.
bool signals_write(int descriptor, const void *bytes, size_t count);
