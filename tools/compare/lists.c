// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/lists.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/check.h"

enum list_syntax list_syntax_of(const struct command_option *option)
{
    if (option && (option->implied || !command_option_placeholder(option)))
        return LIST_SWITCH;
    if (!option || option->choices)
        return LIST_PLAIN;
    if (strcmp(option->value, "WORD") == 0 || strchr(option->value, ','))
        return LIST_NONE;
    if (strchr(option->value, '='))
        return LIST_ASSIGNMENT;
    bool is_path = command_option_takes_file(option) || strstr(option->value, "FOLDER");
    return is_path ? LIST_PATHS : LIST_PLAIN;
}

// Whether the comma between `value` and `rest` ends the value.
static bool separates(enum list_syntax syntax, const char *value, const char *rest)
{
    static const char zones[] = "zones:";
    if (syntax == LIST_ASSIGNMENT)
        return strchr(value, '=') && strncmp(value, rest, strcspn(value, "=") + 1) == 0;
    rest += strspn(rest, " ");
    bool is_number = isdigit((unsigned char)*rest) || *rest == '.';
    return !(is_number && strncasecmp(value, zones, strlen(zones)) == 0);
}

void list_split(enum list_syntax syntax, const char *text, struct words *values)
{
    if (syntax == LIST_NONE || (syntax == LIST_PATHS && access(text, F_OK) == 0)) {
        words_add(values, "%s", text);
        return;
    }
    char *value = calloc(strlen(text) + 1, 1);
    CHECK(value);
    char *end = value;
    for (const char *at = text; *at; at++) {
        if (at[0] == '\\' && at[1] == ',') {
            *end++ = *++at;
        } else if (*at == ',' && separates(syntax, value, at + 1)) {
            words_add(values, "%s", value);
            end = value;
            at += syntax == LIST_PATHS ? 0 : strspn(at + 1, " ");
        } else {
            *end++ = *at;
        }
        *end = '\0';
    }
    words_add(values, "%s", value);
    free(value);
}

void list_write_one(enum list_syntax syntax, const char *value, struct words *words)
{
    struct words read_back = {0};
    list_split(syntax, value, &read_back);
    bool is_safe = strcmp(read_back.items[0], value) == 0;
    words_free(&read_back);
    if (is_safe) {
        words_extend(words, "%s", value);
        return;
    }
    for (; *value; value++)
        words_extend(words, "%s%c", *value == ',' ? "\\" : "", *value);
}
