// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/detect.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "tools/trace/header.h"
#include "tools/trace/plausible.h"

enum {
    // A layout that reads this percentage of the lines that the best one does is a rival. It is
    // below 100 so that a few damaged lines cannot decide between them.
    RIVAL_PERCENT = 90,
    MOST_LAYOUTS = 24,
};

// How well one layout does, with the separator that suits it best.
struct candidate {
    char separator;
    size_t lines; // that make sense in it
};

struct detection {
    const struct sample *sample;
    const char *name;
    const struct trace_options *options;
    const struct trace_layout *chosen; // by the user, or NULL
    struct header header;
    struct candidate candidates[MOST_LAYOUTS]; // in the order of trace_layouts
    struct dialect *dialect;
    struct problem *problem;
};

static bool has_decimal_times(const struct sample *sample, char separator)
{
    for (size_t i = 0; i < sample->count; i++) {
        struct fields fields;
        if (!sample_split(sample, &sample->lines[i], separator, &fields) || fields.count < 4)
            continue;
        field_time(&fields, 0, IN_MS, "a time");
        if (!fields.wanted && strpbrk(fields.text[0], ".,") && !strcasestr(fields.text[0], "e+"))
            return true;
    }
    return false;
}

// Makes this layout and separator the dialect, whether for a trial or for good.
static void adopt(struct detection *detection, const struct trace_layout *layout, char separator)
{
    struct dialect *dialect = detection->dialect;
    dialect->layout = layout;
    dialect->separator = separator;
    dialect->state = (struct layout_state){
        .is_chosen = detection->chosen != NULL,
        .has_decimal_times = has_decimal_times(detection->sample, separator),
        .columns = &dialect->columns,
    };
    if (!layout->columns)
        return;
    CHECK(columns_parse(layout->columns, &dialect->columns, detection->problem));
    // DiskSim's times are in milliseconds if they have a fraction.
    if (strcmp(layout->name, "disksim") == 0)
        dialect->columns.meanings[0].unit = dialect->state.has_decimal_times ? 1000000 : 1;
}

// The lines that make sense in the dialect as it now stands.
static size_t count_lines(struct detection *detection)
{
    const struct sample *sample = detection->sample;
    struct dialect *dialect = detection->dialect;
    struct layout_state state = dialect->state;
    size_t lines = 0;
    dialect->has_issues = false;
    for (size_t i = 0; i < sample->count; i++) {
        struct fields fields;
        struct trace_line line;
        if (!sample_split(sample, &sample->lines[i], dialect->separator, &fields))
            continue;
        enum line_meaning meaning = dialect_read(dialect, &fields, &state, &line);
        lines += meaning != LINE_REMARK && !fields.wanted;
        dialect->has_issues |= meaning == LINE_REQUEST && !fields.wanted;
    }
    return lines;
}

static void try_layouts(struct detection *detection)
{
    for (size_t k = 0; trace_layouts[k]; k++) {
        CHECK(k < MOST_LAYOUTS);
        const struct trace_layout *layout = trace_layouts[k];
        if (detection->chosen ? layout != detection->chosen : layout->is_never_detected)
            continue;
        for (const char *separator = SAMPLE_SEPARATORS; *separator; separator++) {
            adopt(detection, layout, *separator);
            size_t lines = count_lines(detection);
            if (lines > detection->candidates[k].lines)
                detection->candidates[k] = (struct candidate){*separator, lines};
        }
    }
}

static size_t find_best(const struct detection *detection)
{
    size_t best = 0;
    for (size_t k = 0; trace_layouts[k]; k++)
        if (detection->candidates[k].lines > detection->candidates[best].lines)
            best = k;
    return best;
}

// ---- When no layout fits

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

// Cuts the line at the separator that gives the most fields.
static void split_finest(const struct sample *sample, const struct text_line *line,
                         struct fields *fields)
{
    char best = ' ';
    unsigned most = 0;
    for (const char *separator = SAMPLE_SEPARATORS; *separator; separator++) {
        if (sample_split(sample, line, *separator, fields) && fields->count > most) {
            most = fields->count;
            best = *separator;
        }
    }
    CHECK(sample_split(sample, line, best, fields));
}

// Only a layout that the user named is blamed for what is wrong with a line.
static bool refuse_unknown(struct detection *detection)
{
    const struct sample *sample = detection->sample;
    struct problem *problem = detection->problem;
    const struct text_line *line = first_data_line(sample);
    if (!line && *sample->first_bad.text)
        return problem_set(problem, "%s", sample->first_bad.text);
    if (!line)
        return problem_set(problem, "%s has no requests", detection->name);
    struct fields fields;
    split_finest(sample, line, &fields);
    const char *hint = "";
    // A plain number is right for some column, however long it is.
    for (unsigned i = 0; i < fields.count && !*hint; i++)
        if (fields.text[i][strspn(fields.text[i], "0123456789.")])
            hint = field_hint(fields.text[i]);
    problem_set(problem,
                "the layout is unknown: there are no requests in a known layout. This line is "
                "'%.100s'%s. If the file is a table, describe its columns, as in "
                "--fields=time:ms,op,offset:bytes,size:bytes",
                line->text, hint);
    if (detection->chosen) {
        dialect_read(detection->dialect, &fields, &detection->dialect->state,
                     &(struct trace_line){0});
        if (fields.wanted)
            fields_explain(&fields, problem);
        else
            problem_set(problem, "this line is '%.100s'", line->text);
        problem_prefix(problem, "as %s, ", detection->chosen->name);
    }
    return problem_prefix(problem, "%s:%" PRIu64 ": ", detection->name, line->number);
}

// A few lines of any file may happen to fit some layout.
static bool is_mostly_unknown(const struct detection *detection, size_t fitting_lines)
{
    const struct sample *sample = detection->sample;
    size_t data_lines = 0;
    for (const struct text_line *line = sample->lines; line < sample->lines + sample->count; line++)
        data_lines += line->text && !line_is_comment(line->text) && line_resembles_data(line->text);
    bool is_lenient = detection->chosen || detection->options->skip_bad_lines;
    return fitting_lines == 0 || (!is_lenient && 4 * fitting_lines < data_lines);
}

// ---- With a header row

static bool adopt_named_columns(struct detection *detection)
{
    struct dialect *dialect = detection->dialect;
    for (const struct trace_layout *const *layout = trace_layouts; *layout; layout++) {
        if ((detection->chosen && *layout != detection->chosen) ||
            !header_is_of(&detection->header, *layout, dialect->places, &dialect->place_count))
            continue;
        adopt(detection, *layout, detection->header.separator);
        bool is_in_order = dialect->place_count == detection->header.columns.count;
        for (unsigned i = 0; i < dialect->place_count; i++)
            is_in_order &= dialect->places[i] == i;
        dialect->place_count *= !is_in_order;
        if (count_lines(detection) > 0)
            return true;
    }
    dialect->place_count = 0;
    return false;
}

// Rules out the layouts that the header row contradicts. It fails if the user chose one of them.
static bool hold_to_header(struct detection *detection)
{
    const struct header *header = &detection->header;
    const struct columns *columns = &detection->dialect->columns;
    for (size_t k = 0; trace_layouts[k]; k++) {
        struct candidate *candidate = &detection->candidates[k];
        if (candidate->lines == 0 || !trace_layouts[k]->columns)
            continue;
        adopt(detection, trace_layouts[k], candidate->separator);
        bool agrees = header_agrees(header, columns, detection->problem);
        if (!agrees && detection->chosen)
            return problem_prefix(detection->problem,
                                  "%s:%" PRIu64 ": leave out --format, or give --fields: %s has "
                                  "the columns %s, and ",
                                  detection->name, header->line_number, detection->chosen->name,
                                  columns_format(columns).text);
        if (!agrees || (!detection->chosen && columns->mark_count && !header_settles_op(header)))
            candidate->lines = 0;
    }
    return true;
}

static bool adopt_header(struct detection *detection)
{
    struct header *header = &detection->header;
    struct columns *columns = &detection->dialect->columns;
    struct problem why;
    *columns = header->columns;
    // The latency is optional, so skip it if its unit is unknown, rather than ask the user.
    unsigned latency = columns_find(columns, COLUMN_LATENCY);
    if (latency < FIELDS_MOST && !columns->meanings[latency].unit)
        columns->meanings[latency].role = COLUMN_SKIPPED;
    if (header_is_enough(header, &why)) {
        adopt(detection, &table_layout, header->separator);
        return true;
    }
    if (header->op_is_a_number && columns->mark_count == 0)
        columns->marks[columns->mark_count++] = (struct op_mark){"VALUE", TRACE_WRITE};
    return problem_set(detection->problem,
                       "%s:%" PRIu64 ": the header leaves the columns in doubt: %s. Describe them, "
                       "as in --fields=%s. A time is in s, ms, us or ns; an offset or a size is in "
                       "bytes, sectors, or blocks such as 4K",
                       detection->name, header->line_number, why.text,
                       columns_format(columns).text);
}

// ---- The choice

static bool adopt_fields(struct detection *detection)
{
    struct columns *columns = &detection->dialect->columns;
    if (!columns_parse(detection->options->fields, columns, detection->problem) ||
        !columns_check(columns, detection->problem))
        return problem_prefix(detection->problem, "--fields: ");
    detection->chosen = &table_layout;
    detection->header.line_number = 0;
    return true;
}

static bool check_rivals(const struct detection *detection, size_t best)
{
    const struct candidate *candidates = detection->candidates;
    for (size_t k = 0; trace_layouts[k]; k++)
        if (k != best && candidates[k].lines * 100 >= candidates[best].lines * RIVAL_PERCENT)
            return problem_set(detection->problem,
                               "%s fits two layouts, which read it differently: give --format=%s "
                               "or --format=%s",
                               detection->name, trace_layouts[best]->name, trace_layouts[k]->name);
    return true;
}

static bool check_values(struct detection *detection)
{
    return detection->chosen ||
           plausible_check(detection->sample, detection->dialect, &detection->header.columns,
                           detection->problem) ||
           problem_prefix(detection->problem, "%s: ", detection->name);
}

static bool choose(struct detection *detection)
{
    bool has_header = detection->header.line_number > 0;
    if (has_header && adopt_named_columns(detection))
        return check_values(detection);
    if (!detection->chosen && plausible_is_fio_log(detection->sample))
        return problem_set(detection->problem,
                           "%s is a latency, bandwidth or IOPS log of fio, and not a trace. fio "
                           "writes a trace with write_iolog=FILE",
                           detection->name);
    try_layouts(detection);
    if (has_header && !hold_to_header(detection))
        return false;
    size_t best = find_best(detection);
    if (is_mostly_unknown(detection, detection->candidates[best].lines))
        return has_header && !detection->chosen ? adopt_header(detection)
                                                : refuse_unknown(detection);
    adopt(detection, trace_layouts[best], detection->candidates[best].separator);
    count_lines(detection);
    return check_rivals(detection, best) && check_values(detection);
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

bool dialect_detect(const struct sample *sample, const char *name,
                    const struct trace_options *options, struct dialect *dialect,
                    struct problem *problem)
{
    struct detection detection = {
        .sample = sample, .name = name, .options = options, .dialect = dialect, .problem = problem};
    for (const struct trace_layout *const *layout = trace_layouts; *layout; layout++)
        if (options->format && strcasecmp(options->format, (*layout)->name) == 0)
            detection.chosen = *layout;
    header_find(sample, &detection.header);
    if (!check_version(sample, name, problem) || (options->fields && !adopt_fields(&detection)) ||
        !choose(&detection))
        return false;
    dialect->columns_text = columns_format(&dialect->columns);
    return true;
}
