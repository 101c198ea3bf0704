// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/calibrate/measurements.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "common/suggest.h"
#include "common/text.h"
#include "tools/calibrate/cell_number.h"
#include "tools/trace/fields.h"

// clang-format off
#define LATENCY(key, direction, member, quantile, noise)                                           \
    {key, member, direction, quantile, 500, 1e11, "nanoseconds", noise}
#define LATENCIES(key, direction)                                                                  \
    LATENCY(key, direction, "mean", 0, 0.02), LATENCY(key, direction, "p50", 0.5, 0.04),           \
    LATENCY(key, direction, "p99", 0.99, 0.05), LATENCY(key, direction, "p999", 0.999, 0.15),      \
    LATENCY(key, direction, "p9999", 0.9999, 0.3)

const struct metric metrics[METRICS] = {
    {"wa", NULL, OF_WRITES, 0, 0.1, 1000, "NAND bytes for each of the host's", 0.01},
    {"iops", NULL, OF_ANY, 0, 10, 1e9, "requests a second", 0.02},
    {"read_bytes_per_second", NULL, OF_READS, 0, 1e5, 1e12, "bytes a second", 0.02},
    {"write_bytes_per_second", NULL, OF_WRITES, 0, 1e5, 1e12, "bytes a second", 0.02},
    LATENCIES("read_latency_ns", OF_READS),
    LATENCIES("write_latency_ns", OF_WRITES),
};
// clang-format on

struct quantity_text metric_name(enum metric_number number)
{
    const struct metric *metric = &metrics[number];
    struct quantity_text name;
    snprintf(name.text, sizeof name.text, "%s%s%s", metric->key, metric->member ? "." : "",
             metric->member ? metric->member : "");
    return name;
}

enum column {
    WORKLOAD,
    METRIC,
    VALUE, // those so far are required
    BS,
    READS,
    DEPTH,
    RATE,
    SPAN,
    PREFILL,
    WARMUP,
    RUN,
    USE,
    COLUMNS
};

static const char *const column_names[COLUMNS] = {"workload", "metric", "value", "bs",
                                                  "reads",    "depth",  "rate",  "span",
                                                  "prefill",  "warmup", "run",   "use"};

struct reading {
    struct measurements *table;
    char separator;           // 0 until the header has been read
    unsigned places[COLUMNS]; // of each column in a line; FIELDS_MOST if it has none
    unsigned width;           // of the header
    struct fields fields;
    uint64_t line;
    struct problem *problem;
};

static const char *cell(const struct reading *reading, enum column column)
{
    return field_text(&reading->fields, reading->places[column]);
}

static bool blame(const struct reading *reading, enum column column)
{
    return problem_prefix(reading->problem, "%s: ", column_names[column]);
}

// ---- The header

// A column of the user's own is passed over, unless its name is nearly one of ours. A misspelt
// `use` would otherwise turn checks into rows that are fitted.
static bool place_column(struct reading *reading, unsigned place)
{
    const char *name = field_text(&reading->fields, place);
    struct suggestion suggestion = {.typed = name};
    for (enum column column = 0; column < COLUMNS; column++) {
        suggestion_offer(&suggestion, column_names[column]);
        if (strcasecmp(name, column_names[column]) != 0)
            continue;
        if (reading->places[column] != FIELDS_MOST)
            return problem_set(reading->problem, "two columns are named %s", column_names[column]);
        reading->places[column] = place;
        return true;
    }
    static const char *const remarks[] = {"",        "source", "note",  "notes", "remark",
                                          "remarks", "date",   "drive", NULL};
    return !suggestion.best || field_is_any(&reading->fields, place, remarks) ||
           problem_set(reading->problem,
                       "the column '%.40s' is unknown; did you mean '%s'? If not, rename it", name,
                       suggestion.best);
}

static bool read_header(struct reading *reading, char *text)
{
    // A title, or Excel's hint at the separator, may come before the header.
    const char *separator = strpbrk(text, ",;\t|");
    if (!separator || !strcasestr(text, column_names[WORKLOAD]) ||
        !strcasestr(text, column_names[VALUE]))
        return true;
    reading->separator = *separator;
    fields_split(&reading->fields, text, reading->separator);
    reading->width = reading->fields.count;
    for (enum column column = 0; column < COLUMNS; column++)
        reading->places[column] = FIELDS_MOST;
    for (unsigned place = 0; place < reading->width; place++)
        if (!place_column(reading, place))
            return false;
    for (enum column column = 0; column <= VALUE; column++)
        if (reading->places[column] == FIELDS_MOST)
            return problem_set(reading->problem, "the header has no column named %s",
                               column_names[column]);
    return true;
}

// ---- The cells. An empty one leaves the value as it is.

static bool read_real(const struct reading *reading, enum column column, bool is_large,
                      double *value)
{
    return !*cell(reading, column) ||
           quantity_parse_real(cell_number(cell(reading, column), is_large).text, value,
                               reading->problem) ||
           blame(reading, column);
}

static bool read_share(const struct reading *reading, enum column column, double *share)
{
    const char *text = cell(reading, column);
    if (*text && !quantity_parse_share(cell_number(text, false).text, share, reading->problem))
        return blame(reading, column);
    return !(*share > 1) ||
           problem_set(reading->problem,
                       "%s: '%.40s' is more than all; write a share as 70%% or 0.7",
                       column_names[column], text);
}

static bool read_amount(const struct reading *reading, enum column column, struct amount *amount)
{
    return !*cell(reading, column) ||
           quantity_parse_amount(cell_number(cell(reading, column), false).text, amount,
                                 reading->problem) ||
           blame(reading, column);
}

static bool read_workload(const struct reading *reading, struct load *load)
{
    const char *text = cell(reading, WORKLOAD);
    if (!*text || strlen(text) >= sizeof load->workload)
        return problem_set(reading->problem,
                           "workload: give one such as uniform, in under %zu bytes",
                           sizeof load->workload);
    for (size_t i = 0; text[i]; i++)
        load->workload[i] = (char)tolower((unsigned char)text[i]);
    return true;
}

static bool read_load(const struct reading *reading, struct load *load)
{
    // The defaults are those of `sim`.
    *load = (struct load){.request_bytes = 4096, .span = 1, .prefill = NAN};
    double depth = 32;
    if (*cell(reading, BS) && !quantity_parse_size(cell_number(cell(reading, BS), true).text,
                                                   &load->request_bytes, reading->problem))
        return blame(reading, BS);
    if (!read_workload(reading, load) || !read_share(reading, READS, &load->read_share) ||
        !read_real(reading, DEPTH, true, &depth) || !read_real(reading, RATE, true, &load->rate) ||
        !read_share(reading, SPAN, &load->span) || !read_share(reading, PREFILL, &load->prefill) ||
        !read_amount(reading, WARMUP, &load->warmup) || !read_amount(reading, RUN, &load->run))
        return false;
    if (depth != floor(depth) || depth > UINT32_MAX)
        return problem_set(reading->problem, "depth: %g is not a number of requests", depth);
    load->depth = (uint64_t)depth;
    return !load_is_steady(load) || (!*cell(reading, WARMUP) && isnan(load->prefill)) ||
           problem_set(reading->problem, "a row with a prefill or a warmup needs a run too");
}

static bool read_metric(const struct reading *reading, struct measurement *row)
{
    struct suggestion suggestion = {.typed = cell(reading, METRIC)};
    struct quantity_text names[METRICS]; // the suggestion points into these
    for (row->metric = 0; row->metric < METRICS; row->metric++) {
        names[row->metric] = metric_name(row->metric);
        if (strcasecmp(names[row->metric].text, suggestion.typed) == 0)
            return true;
        suggestion_offer(&suggestion, names[row->metric].text);
    }
    return suggestion_refuse(&suggestion, "metric",
                             "wa, iops, read_bytes_per_second, write_bytes_per_second, or "
                             "read_latency_ns or write_latency_ns with .mean, .p50, .p99, .p999 or "
                             ".p9999",
                             reading->problem);
}

static bool read_value(const struct reading *reading, const struct load *load,
                       struct measurement *row)
{
    const struct metric *metric = &metrics[row->metric];
    if (!read_real(reading, VALUE, row->metric != METRIC_WA, &row->value))
        return problem_set(reading->problem,
                           "value: '%.40s' is not a number. Write %s in %s, with no unit or suffix",
                           cell(reading, VALUE), metric->key, metric->unit);
    if (!(row->value >= metric->least && row->value <= metric->most))
        return problem_set(reading->problem,
                           "value: %s is in %s, from %g to %g, and this is '%.40s'", metric->key,
                           metric->unit, metric->least, metric->most, cell(reading, VALUE));
    if ((metric->direction == OF_READS && load->read_share == 0) ||
        (metric->direction == OF_WRITES && load->read_share == 1))
        return problem_set(reading->problem, "with reads at %g%% there is no %s",
                           100 * load->read_share, metric->key);
    return true;
}

static bool read_use(const struct reading *reading, struct measurement *row)
{
    const char *use = cell(reading, USE);
    row->is_check = strcasecmp(use, "check") == 0;
    return row->is_check || !*use || strcasecmp(use, "fit") == 0 ||
           problem_set(reading->problem, "use: it is fit or check, not '%.40s'", use);
}

// ---- The rows

static bool amounts_are_equal(struct amount one, struct amount other)
{
    return one.bytes == other.bytes && one.drives == other.drives;
}

static bool loads_are_equal(const struct load *one, const struct load *other)
{
    return strcmp(one->workload, other->workload) == 0 &&
           one->request_bytes == other->request_bytes && one->depth == other->depth &&
           one->read_share == other->read_share && one->span == other->span &&
           one->rate == other->rate &&
           (one->prefill == other->prefill || (isnan(one->prefill) && isnan(other->prefill))) &&
           amounts_are_equal(one->warmup, other->warmup) && amounts_are_equal(one->run, other->run);
}

static bool read_row(struct reading *reading, char *text)
{
    struct measurements *table = reading->table;
    struct measurement row = {.line = reading->line};
    struct load load;
    fields_split(&reading->fields, text, reading->separator);
    if (reading->fields.count == 0)
        return true;
    if (reading->fields.count > reading->width)
        return problem_set(
            reading->problem,
            "it has more cells than the header; put quotes round one that holds '%c'",
            reading->separator);
    if (!read_load(reading, &load) || !read_metric(reading, &row) ||
        !read_value(reading, &load, &row) || !read_use(reading, &row))
        return false;
    size_t index = 0;
    while (index < table->load_count && !loads_are_equal(&table->loads[index], &load))
        index++;
    if (index == LOADS_MOST || table->count == MEASUREMENTS_MOST)
        return problem_set(reading->problem, "a table has at most %d rows, of %d different loads",
                           MEASUREMENTS_MOST, LOADS_MOST);
    table->load_count += index == table->load_count;
    table->loads[index] = load;
    row.load = &table->loads[index];
    table->rows[table->count++] = row;
    return true;
}

static bool read_lines(struct reading *reading, struct text_reader *reader, const char *path)
{
    struct text_line line;
    enum text_status status;
    while ((status = text_read_line(reader, &line, reading->problem)) == TEXT_LINE) {
        reading->line = line.number;
        if (line.text[strspn(line.text, ",;\t")] == '\0' || *line.text == '#')
            continue;
        if (!(reading->separator ? read_row : read_header)(reading, line.text))
            return text_blame_line(reader, reading->problem);
    }
    return status == TEXT_END &&
           (reading->separator ||
            problem_set(reading->problem,
                        "%s has no row that names the columns, with workload, "
                        "metric and value among them",
                        path));
}

bool measurements_read(struct measurements *table, const char *path, struct problem *problem)
{
    table->count = table->load_count = 0;
    struct text_reader *reader = text_open(path, problem);
    bool ok =
        reader && read_lines(&(struct reading){.table = table, .problem = problem}, reader, path);
    if (reader)
        text_close(reader);
    for (size_t i = 0; ok && i < table->count; i++)
        if (!table->rows[i].is_check)
            return true;
    return ok && problem_set(problem, "%s has no row to fit%s", path,
                             table->count ? ": all are for checking" : "");
}
