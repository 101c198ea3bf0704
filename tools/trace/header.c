// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/header.h"

#include <string.h>

static bool has_word(const char *name, const char *const *words)
{
    for (; *words; words++)
        if (strcasestr(name, *words))
            return true;
    return false;
}

static bool names_offset(const char *name)
{
    return has_word(name, (const char *const[]){"offset", "lba", "address", NULL}) ||
           (strcasestr(name, "sector") && !strcasestr(name, "sectors"));
}

static bool names_length(const char *name)
{
    return has_word(name, (const char *const[]){"size", "length", "sectors", NULL});
}

static bool names_other(const char *name)
{
    return has_word(name, (const char *const[]){"time", "response", "lun", "volume", "type", NULL});
}

bool header_check(const struct fields *header, const struct trace_layout *layout,
                  struct problem *problem)
{
    // A title has no columns, and may speak of anything.
    bool has_offset = false, has_length = false;
    for (unsigned i = 0; i < header->count; i++) {
        has_offset |= names_offset(header->text[i]) && !names_length(header->text[i]);
        has_length |= names_length(header->text[i]);
    }
    if (!layout->offset_column || header->count < 4 || !has_offset || !has_length)
        return true;
    const char *offset = field_text(header, layout->offset_column - 1U);
    const char *length = field_text(header, layout->length_column - 1U);
    bool is_misplaced = (!names_offset(offset) && (names_length(offset) || names_other(offset))) ||
                        (!names_length(length) && !strcasestr(length, "sector") &&
                         (names_offset(length) || names_other(length)));
    if (strcasestr(field_text(header, 0), "response"))
        return problem_set(problem, "no layout starts with '%.40s': put the columns in their order",
                           header->text[0]);
    return !is_misplaced ||
           problem_set(
               problem,
               "columns %u and %u are '%.40s' and '%.40s', where the layout that fits "
               "(%s) has the offset and the length: put the columns in their original order",
               layout->offset_column, layout->length_column, offset, length, layout->name);
}
