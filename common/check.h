// SPDX-License-Identifier: GPL-2.0-or-later
// Checks for our own bugs. They stay on in every build: a crash is better than a wrong figure.
// What a guest or a user can cause is never a CHECK.
#pragma once

_Noreturn void check_failed(const char *file, int line, const char *condition);

#define CHECK(condition)                                                                           \
    (__builtin_expect(!(condition), 0) ? check_failed(__FILE__, __LINE__, #condition) : (void)0)

// For a small allocation in the middle of a command, which could not be undone: returns `memory`,
// or stops the program with a message if that is NULL.
void *check_memory(void *memory);

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
