// SPDX-License-Identifier: GPL-2.0-or-later
// Passes bytes through another program, which is found on the path.
#pragma once

#include <stddef.h>

#include "common/problem.h"

struct filter {
    char *const *words;  // its command line; ends with NULL
    const char *purpose; // "draws the charts"
    const char *package; // Debian's
};

struct bytes {
    char *start;
    size_t count;
};

// `output` gets a NUL after its bytes. The caller frees it, whatever the outcome.
bool filter_run(const struct filter *filter, struct bytes input, struct bytes *output,
                struct problem *problem);
