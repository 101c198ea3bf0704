// SPDX-License-Identifier: GPL-2.0-or-later
// A growing list of strings, in the shape that exec takes.
#pragma once

#include <stddef.h>
#include <stdio.h>

// Starts zeroed. Once it has a word, `items[count]` is NULL.
struct words {
    char **items;
    size_t count;
};

__attribute__((format(printf, 2, 3))) void words_add(struct words *words, const char *format, ...);

void words_append(struct words *words, const struct words *more);

// Adds to the end of the last word.
__attribute__((format(printf, 2, 3))) void words_extend(struct words *words, const char *format,
                                                        ...);

// Prints one word so that a POSIX shell reads it back unchanged.
void words_print_quoted(FILE *stream, const char *word);

void words_free(struct words *words);
