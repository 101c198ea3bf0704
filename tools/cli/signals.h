// SPDX-License-Identifier: GPL-2.0-or-later
// The signals that end a run early: SIGINT, SIGTERM, SIGHUP, and SIGALRM for a time limit. The
// handler only notes them. The command looks for them in its main loop, cleans up, and can then die
// of the same signal.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Installs the handler. From now on these signals interrupt system calls with EINTR, and SIGPIPE is
// ignored. SIGALRM comes after `timeout_ns`, unless that is 0.
void signals_catch(uint64_t timeout_ns);

// The first signal that was caught, or 0.
int signals_first(void);
// How many signals other than SIGALRM have been caught.
int signals_from_user(void);

// Ends the time limit.
void signals_cancel_timeout(void);

// Ends this process by the signal and not by an exit status, so that a shell's loop or make stops
// too.
_Noreturn void signals_die(int number);

// Writes all the bytes. It returns false, with errno, if a write fails; errno is EINTR if one of
// the signals has been caught.
bool signals_write(int descriptor, const void *bytes, size_t count);
