// SPDX-License-Identifier: GPL-2.0-or-later
// A growing list of strings, most often a command line. It has the shape that exec takes. The list
// owns its strings, and the program stops if memory runs out.
#pragma once

#include <stddef.h>
#include <stdio.h>

// Starts zeroed. Once it has a word, `items[count]` is NULL.
struct words {
    char **items;
    size_t count;
};

// Adds one word, formatted as by printf.
__attribute__((format(printf, 2, 3))) void words_add(struct words *words, const char *format, ...);

// Adds a copy of each word of `more`.
void words_append(struct words *words, const struct words *more);

// Adds to the end of the last word.
__attribute__((format(printf, 2, 3))) void words_extend(struct words *words, const char *format,
                                                        ...);

// Prints one word so that a POSIX shell reads it back unchanged.
void words_print_quoted(FILE *stream, const char *word);

// Leaves an empty list, which may be used again.
void words_free(struct words *words);
