// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/words.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"

void words_add(struct words *words, const char *format, ...)
{
    char **items = reallocarray(words->items, words->count + 2, sizeof *items);
    CHECK(items);
    words->items = items;
    va_list values;
    va_start(values, format);
    int length = vasprintf(&items[words->count++], format, values);
    va_end(values);
    CHECK(length >= 0);
    items[words->count] = NULL;
}

void words_append(struct words *words, const struct words *more)
{
    for (size_t i = 0; i < more->count; i++)
        words_add(words, "%s", more->items[i]);
}

void words_extend(struct words *words, const char *format, ...)
{
    CHECK(words->count > 0);
    char *ending;
    va_list values;
    va_start(values, format);
    int length = vasprintf(&ending, format, values);
    va_end(values);
    CHECK(length >= 0);
    char *start = words->items[--words->count];
    words_add(words, "%s%s", start, ending);
    free(start);
    free(ending);
}

void words_print_quoted(FILE *stream, const char *word)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789%+,-./:=@_";
    if (*word && word[strspn(word, plain)] == '\0') {
        fputs(word, stream);
        return;
    }
    fputc('\'', stream);
    for (; *word; word++) {
        if (*word == '\'')
            fputs("'\\'", stream);
        fputc(*word, stream);
    }
    fputc('\'', stream);
}

void words_free(struct words *words)
{
    for (size_t i = 0; i < words->count; i++)
        free(words->items[i]);
    free(words->items);
    *words = (struct words){0};
}
