// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/sample.h"

#include <stdlib.h>
#include <string.h>

#include "common/check.h"

enum {
    SAMPLE_MOST_BYTES = 1 << 20
};

bool sample_take(struct sample *sample, struct text_reader *text, bool skip_bad_lines,
                 struct problem *problem)
{
    sample->copy = check_memory(malloc(TEXT_MAX_LINE_BYTES + 1));
    for (size_t bytes = 0; sample->count < SAMPLE_MOST_LINES && bytes < SAMPLE_MOST_BYTES;) {
        struct text_line line;
        enum text_status status = text_read_line(text, &line, problem);
        if (status == TEXT_END)
            break;
        if (status == TEXT_FAILED || (status == TEXT_BAD_LINE && !skip_bad_lines))
            return false;
        if (status == TEXT_BAD_LINE) {
            if (!*sample->first_bad.text)
                sample->first_bad = *problem;
            sample->lines[sample->count++] = (struct text_line){.number = line.number};
        } else if (line.length > 0) {
            line.text = strdup(line.text);
            if (!line.text)
                return problem_set(problem, "out of memory");
            sample->lines[sample->count++] = line;
            bytes += line.length;
        }
    }
    return true;
}

void sample_free(struct sample *sample)
{
    while (sample->count > 0)
        free(sample->lines[--sample->count].text);
    free(sample->copy);
}

// #N/A, #DIV/0! or #NAME?, or the ##### of a narrow column, stands where a request's field was.
static bool is_spreadsheet_error(const char *text)
{
    size_t length = strcspn(text, " \t,;|\"");
    return (strchr("!?", text[length - 1]) || strncmp(text, "#N/A", 4) == 0 ||
            (length >= 4 && strspn(text, "#") == length)) &&
           line_resembles_data(text);
}

bool line_is_comment(const char *line)
{
    if (*line >= '0' && *line <= '9')
        return false;
    line += strspn(line, " \t,;|\"");
    return !*line || (*line == '#' && !is_spreadsheet_error(line));
}

bool sample_split(const struct sample *sample, const struct text_line *line, char separator,
                  struct fields *fields)
{
    if (!line->text || line_is_comment(line->text))
        return false;
    memcpy(sample->copy, line->text, line->length + 1);
    fields_split(fields, sample->copy, separator);
    return true;
}
