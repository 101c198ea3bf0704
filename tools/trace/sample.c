// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/sample.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"

enum {
    SAMPLE_MOST_BYTES = 1 << 20,
    RIVAL_PERCENT = 90, // of the best layout's lines: a few damaged ones must not decide
    MOST_LAYOUTS = 16,
};

static const char separators[] = " ,;\t|";

bool sample_take(struct sample *sample, struct text_reader *text, bool skip_bad_lines,
                 struct problem *problem)
{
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

// Cuts a copy of the line. False if it has nothing to read.
static bool split_copy(const struct text_line *line, char separator, char *copy,
                       struct fields *fields)
{
    if (!line->text || line_is_comment(line->text))
        return false;
    memcpy(copy, line->text, line->length + 1);
    fields_split(fields, copy, separator);
    return true;
}

static bool has_decimal_times(const struct sample *sample, char separator, char *copy)
{
    for (size_t i = 0; i < sample->count; i++) {
        struct fields fields;
        if (!split_copy(&sample->lines[i], separator, copy, &fields) || fields.count < 4)
            continue;
        field_time(&fields, 0, IN_MS, "a time");
        if (!fields.wanted && strpbrk(fields.text[0], ".,") && !strcasestr(fields.text[0], "e+"))
            return true;
    }
    return false;
}

struct candidate {
    struct dialect dialect;
    size_t lines; // that make sense in it
};

// Keeps in `best` the better of what is there and of this separator, for each layout.
static void try_separator(const struct sample *sample, char separator, const char *format,
                          char *copy, struct candidate best[MOST_LAYOUTS])
{
    struct layout_state start = {.is_chosen = format != NULL,
                                 .has_decimal_times = has_decimal_times(sample, separator, copy)};
    struct layout_state states[MOST_LAYOUTS];
    size_t lines[MOST_LAYOUTS] = {0};
    for (size_t k = 0; k < MOST_LAYOUTS; k++)
        states[k] = start;
    for (size_t i = 0; i < sample->count; i++) {
        struct fields fields;
        struct trace_line line;
        if (!split_copy(&sample->lines[i], separator, copy, &fields))
            continue;
        for (size_t k = 0; trace_layouts[k]; k++)
            if (!format || strcasecmp(format, trace_layouts[k]->name) == 0)
                lines[k] +=
                    layout_read(trace_layouts[k], &fields, &states[k], &line) != LINE_REMARK &&
                    !fields.wanted;
    }
    for (size_t k = 0; trace_layouts[k]; k++)
        if (lines[k] > best[k].lines)
            best[k] = (struct candidate){{trace_layouts[k], separator, start}, lines[k]};
}

static const struct text_line *first_data_line(const struct sample *sample)
{
    const struct text_line *prose = NULL;
    for (const struct text_line *line = sample->lines; line < sample->lines + sample->count;
         line++) {
        if (!line->text || line_is_comment(line->text))
            continue;
        if (line_resembles_data(line->text))
            return line;
        prose = prose ? prose : line;
    }
    return prose;
}

// The layout under which a line has the fewest faults is the likeliest to be meant. False if none
// comes near.
static bool explain_nearest(const struct text_line *line, const char *format, char *copy,
                            struct problem *problem)
{
    int best = INT_MIN;
    for (const char *separator = separators; *separator; separator++) {
        struct fields fields;
        if (!split_copy(line, *separator, copy, &fields))
            return false;
        for (const struct trace_layout *const *layout = trace_layouts; *layout; layout++) {
            struct trace_line ignored;
            if (format ? strcasecmp(format, (*layout)->name) != 0 : !(*layout)->offset_column)
                continue;
            layout_read(*layout, &fields, &(struct layout_state){.is_chosen = format}, &ignored);
            if (!fields.wanted)
                continue;
            int score = (int)fields.count - __builtin_popcount(fields.faults);
            if (score > best && (format || (score >= 2 && fields.count >= 4))) {
                best = score;
                fields_explain(&fields, problem);
                problem_prefix(problem, "as %s, ", (*layout)->name);
            }
        }
    }
    return best > INT_MIN;
}

static bool refuse_unknown(const struct sample *sample, const char *name, const char *format,
                           char *copy, struct problem *problem)
{
    const struct text_line *line = first_data_line(sample);
    if (!line && *sample->first_bad.text)
        return problem_set(problem, "%s", sample->first_bad.text);
    if (!line)
        return problem_set(problem, "%s has no requests", name);
    struct problem cause;
    if ((!format && !line_resembles_data(line->text)) ||
        !explain_nearest(line, format, copy, &cause))
        problem_set(&cause, "this line is '%.100s'", line->text);
    if (format)
        return problem_set(problem, "%s:%" PRIu64 ": %s", name, line->number, cause.text);
    return problem_set(problem,
                       "%s:%" PRIu64 ": no requests in a known layout; %s. A layout needs "
                       "its own columns, in order, whatever the header says. --format "
                       "takes " TRACE_FORMATS,
                       name, line->number, cause.text);
}

static bool choose(const struct candidate best[MOST_LAYOUTS], const char *name,
                   struct dialect *dialect, struct problem *problem)
{
    const struct candidate *winner = best;
    for (const struct candidate *each = best; each < best + MOST_LAYOUTS; each++)
        if (each->lines > winner->lines)
            winner = each;
    *dialect = winner->dialect;
    for (const struct candidate *each = best; each < best + MOST_LAYOUTS; each++)
        if (each != winner && each->lines && each->lines * 100 >= winner->lines * RIVAL_PERCENT)
            return problem_set(problem,
                               "%s fits two layouts, which read it differently: give --format=%s "
                               "or --format=%s",
                               name, winner->dialect.layout->name, each->dialect.layout->name);
    return true;
}

static bool check_version(const struct sample *sample, const char *name, struct problem *problem)
{
    static const char mark[] = "# ssdlab trace ";
    const struct text_line *first = &sample->lines[0];
    if (!sample->count || !first->text || strncasecmp(first->text, mark, strlen(mark)) != 0)
        return true;
    const char *version = first->text + strlen(mark);
    return *version < '0' || *version > '9' || strtoul(version, NULL, 10) == 1 ||
           problem_set(problem,
                       "%s:%" PRIu64 ": this is version %.20s of the trace format, and this "
                       "ssdlab reads version 1",
                       name, first->number, version);
}

bool sample_detect(const struct sample *sample, const char *name, const char *format,
                   struct dialect *dialect, struct problem *problem)
{
    for (size_t k = 0; trace_layouts[k]; k++)
        CHECK(k < MOST_LAYOUTS);
    if (!check_version(sample, name, problem))
        return false;
    char *copy = malloc(TEXT_MAX_LINE_BYTES + 1);
    if (!copy)
        return problem_set(problem, "out of memory");
    struct candidate best[MOST_LAYOUTS] = {0};
    for (const char *separator = separators; *separator; separator++)
        try_separator(sample, *separator, format, copy, best);
    bool ok = choose(best, name, dialect, problem) &&
              (dialect->layout || refuse_unknown(sample, name, format, copy, problem));
    free(copy);
    return ok;
}
