// SPDX-License-Identifier: GPL-2.0-or-later
// Checks for our own bugs. They stay on in every build, because a crash is better than a wrong
// figure. Anything that a guest or a user can cause must be reported as an error instead.
#pragma once

_Noreturn void check_failed(const char *file, int line, const char *condition);

#define CHECK(condition)                                                                           \
    (__builtin_expect(!(condition), 0) ? check_failed(__FILE__, __LINE__, #condition) : (void)0)

// Returns `memory`, or stops the program with a message if it is NULL. This is for small
// allocations in the middle of work that could not be undone.
void *check_memory(void *memory);

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
