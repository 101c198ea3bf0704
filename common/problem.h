// SPDX-License-Identifier: GPL-2.0-or-later
// A failure that the user must hear of, as one sentence that names the cause and what would work.
//
// A function that can fail takes a `struct problem *` as its last argument. It fills that in and
// returns false, NULL or -1; its callers may put the place of the failure in front. Some tools also
// use the struct as a plain buffer for one line of text.
#pragma once

#include <stdbool.h>

struct problem {
    char text[1024]; // no final newline; cut short if it does not fit
};

// Sets the text. This and problem_prefix return false, so that a caller can `return
// problem_set(...)`.
bool problem_set(struct problem *problem, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Puts the place of the failure ("drive.ini:3: ") before the text that is there.
bool problem_prefix(struct problem *problem, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
