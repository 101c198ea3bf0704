// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/properties.h"

#include <stdlib.h>
#include <string.h>

#include "common/text.h"

static const char blanks[] = " \t\f";

struct reading {
    property_handler *handler;
    void *context;
    char entry[PROPERTIES_MOST_ENTRY_BYTES + 1]; // its lines so far, joined
    size_t length;
    uint64_t entries;
};

// Reads what follows a backslash, and moves past it.
static bool read_escape(const char **text, char *letter, struct problem *problem)
{
    static const char names[] = "tnrf";
    *letter = *(*text)++;
    const char *name = strchr(names, *letter);
    if (name)
        *letter = "\t\n\r\f"[name - names];
    if (*letter != 'u')
        return true;
    char digits[5] = "";
    memcpy(digits, *text, strnlen(*text, 4));
    long code = strspn(digits, "0123456789abcdefABCDEF") == 4 ? strtol(digits, NULL, 16) : 0;
    if (code < 1 || code > 127)
        return problem_set(problem, "\\u takes four hexadecimal digits, from 0001 to 007F");
    *letter = (char)code;
    *text += 4;
    return true;
}

// Copies up to the first of `ends` that has no backslash, and moves there.
static bool unescape(const char **text, const char *ends, char *out, struct problem *problem)
{
    for (; !strchr(ends, **text); out++) {
        *out = *(*text)++;
        if (*out == '\\' && **text && !read_escape(text, out, problem))
            return false;
    }
    *out = '\0';
    return true;
}

static bool take_entry(struct reading *reading, struct problem *problem)
{
    char name[sizeof reading->entry];
    char value[sizeof reading->entry];
    const char *text = reading->entry;
    reading->length = 0;
    reading->entries++;
    if (!unescape(&text, "=: \t\f", name, problem))
        return false;
    text += strspn(text, blanks);
    text += *text == '=' || *text == ':';
    return unescape(&text, "", value, problem) &&
           reading->handler(reading->context, text_trim(name), text_trim(value), problem);
}

static bool take_line(struct reading *reading, const struct text_line *line,
                      struct problem *problem)
{
    if (line->number > PROPERTIES_MOST_LINES)
        return problem_set(problem, "a property file has at most %d lines", PROPERTIES_MOST_LINES);
    // strchr also finds the NUL, so this passes over an empty line as well as a comment.
    if (reading->length == 0 && strchr("#!", line->text[0]))
        return true;
    // An odd number of backslashes at the end continues the entry on the next line.
    size_t backslashes = 0;
    while (backslashes < line->length && line->text[line->length - 1 - backslashes] == '\\')
        backslashes++;
    size_t length = line->length - backslashes % 2;
    if (reading->length + length > PROPERTIES_MOST_ENTRY_BYTES)
        return problem_set(problem, "a property has at most %d bytes", PROPERTIES_MOST_ENTRY_BYTES);
    memcpy(reading->entry + reading->length, line->text, length);
    reading->length += length;
    reading->entry[reading->length] = '\0';
    return backslashes % 2 == 1 || take_entry(reading, problem);
}

static bool take_lines(struct reading *reading, struct text_reader *reader, struct problem *problem)
{
    struct text_line line;
    enum text_status status;
    while ((status = text_read_line(reader, &line, problem)) == TEXT_LINE)
        if (!take_line(reading, &line, problem))
            return text_blame_line(reader, problem);
    return status == TEXT_END && (reading->length == 0 || take_entry(reading, problem) ||
                                  text_blame_line(reader, problem));
}

bool properties_read(const char *path, property_handler *handler, void *context,
                     struct problem *problem)
{
    struct text_reader *reader = text_open(path, problem);
    if (!reader)
        return false;
    struct reading reading = {.handler = handler, .context = context};
    bool ok = take_lines(&reading, reader, problem);
    text_close(reader);
    return ok && (reading.entries > 0 || problem_set(problem, "%s holds no property", path));
}

bool properties_read_word(const char *word, property_handler *handler, void *context,
                          struct problem *problem)
{
    char name[PROPERTIES_MOST_ENTRY_BYTES + 1];
    size_t length = strcspn(word, "=");
    if (strlen(word) > PROPERTIES_MOST_ENTRY_BYTES)
        return problem_set(problem, "a property has at most %d bytes", PROPERTIES_MOST_ENTRY_BYTES);
    if (length == 0 || !word[length])
        return problem_set(problem, "'%s' is not NAME=VALUE", word);
    memcpy(name, word, length);
    name[length] = '\0';
    return handler(context, name, word + length + 1, problem);
}
