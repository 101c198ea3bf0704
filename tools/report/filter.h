// SPDX-License-Identifier: GPL-2.0-or-later
// Passes bytes through another program, which is found on the path.
#pragma once

#include <stddef.h>

#include "common/problem.h"

struct filter {
    char *const *words;  // its command line; ends with NULL
    const char *purpose; // for a message: "draws the charts"
    const char *package; // the Debian package to suggest if the program is missing
};

struct bytes {
    char *start;
    size_t count;
};

// Runs the program with `input` as its standard input, and collects its standard output, with a NUL
// after it. The caller frees output->start whatever the outcome. If the program fails, the problem
// has its error messages.
bool filter_run(const struct filter *filter, struct bytes input, struct bytes *output,
                struct problem *problem);
