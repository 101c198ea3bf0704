// SPDX-License-Identifier: GPL-2.0-or-later
// What pool.c and launcher.c share: starting child processes, waiting for them, and reading why one
// failed.
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <sys/types.h>

#include "tools/cli/words.h"

enum {
    CHILDREN_TICKS_A_SECOND = 4,
    LOG_TAIL_BYTES = 2000,
};

// Between children_begin and children_end, SIGCHLD and the signals that stop a comparison are
// blocked, and are taken only by children_await. So none can be lost between a test and a wait.
struct children {
    sigset_t awaited;    // the signals that are blocked
    sigset_t usual_mask; // the mask from before, which children get too
    int signal;          // the one that has told us to stop, or 0
};

void children_begin(struct children *children);
void children_end(const struct children *children);

// Returns when a child ends, a signal to stop comes, or a tick has passed. The caller reaps the
// child with waitpid().
void children_await(struct children *children);

// Starts the program that `words` names, with no input and with these descriptors as its standard
// output and error. It gets SIGTERM if this process is killed. Returns its id, or -1 with errno.
pid_t children_start(const struct children *children, const struct words *words, int output,
                     int errors);

// Reads the end of a log into `tail`, and returns the last line of it that has text. That is where
// a command says what went wrong. A log that cannot be read is empty.
const char *log_read_tail(const char *path, char tail[LOG_TAIL_BYTES + 1]);
