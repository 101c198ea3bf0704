// SPDX-License-Identifier: GPL-2.0-or-later
// Starting other programs. Signal handling stays with the caller, since each command has its own
// rules for Ctrl-C.
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

#include "common/problem.h"

// What may take the place of a descriptor in struct child_streams.
enum {
    CHILD_INHERITS = -1, // the child shares this process's stream
    CHILD_DEV_NULL = -2,
};

// The descriptors that become a child's standard streams.
struct child_streams {
    int input, output, errors;
};

// Runs a program and waits for it to end. `words` is its command line and ends with NULL; a name
// without a slash is looked up on the PATH. Returns 0 and sets `status` as waitpid() does, or
// returns an errno.
int child_run(char *const words[], struct child_streams streams, int *status);

// For a child, just after fork(): has the kernel send it `signal` when `parent` dies. False if the
// parent has died already or the kernel refuses, and then the child should exit.
bool child_die_with(pid_t parent, int signal);

// Finds this program's own executable, so as to run it again or to find what lies beside it.
bool child_find_own_program(char path[PATH_MAX], struct problem *problem);
