// SPDX-License-Identifier: GPL-2.0-or-later
// An explanation, as the tables and sentences that follow a run's summary.
#include <math.h>

#include "tools/cli/terminal.h"
#include "tools/result/explanation.h"
#include "tools/result/figure.h"

enum {
    RANGE_ROWS = 10,
    OWNER_ROWS_MOST = 100 // no drive gives more, but a file may
};

static void print_heading(FILE *stream, const char *columns, const char *last)
{
    fprintf(stream, "\n%s%s  %s%s\n", terminal_style(stream, STYLE_BOLD), columns, last,
            terminal_style(stream, STYLE_PLAIN));
}

static void print_owners_heading(FILE *stream, const char *sort)
{
    print_heading(stream, "    written      copied  adds to WA  own WA", sort);
}

// The name comes last, since it may be of any width.
static void print_owner(FILE *stream, struct json_object *explain, double written, double copied)
{
    fprintf(stream, "%11s %11s %11s %7s  ", figure_size(written).text, figure_size(copied).text,
            figure_number(copied / json_get_number(explain, "host_bytes_written"), 3).text,
            figure_number((written + copied) / written, 2).text);
}

static void print_named_owners(FILE *stream, struct json_object *explain, const char *table,
                               const char *sort)
{
    struct json_object *rows = json_get_array(explain, table);
    if (json_length(rows) < 2)
        return;
    print_owners_heading(stream, sort);
    for (size_t i = 0; i < json_length(rows) && i < OWNER_ROWS_MOST; i++) {
        struct json_object *row = json_object_array_get_idx(rows, i);
        print_owner(stream, explain, json_get_number(row, "host_bytes_written"),
                    json_get_number(row, "gc_bytes_copied"));
        terminal_print_text(stream, json_get_text(row, "name"));
        fputc('\n', stream);
    }
}

static void print_ranges(FILE *stream, struct json_object *explain)
{
    struct json_object *rows = json_get_array(explain, "by_range");
    size_t count = json_length(rows), step = (count + RANGE_ROWS - 1) / RANGE_ROWS;
    if (count > 0)
        print_owners_heading(stream, "addresses");
    for (size_t first = 0; first < count; first += step) {
        double written = 0, copied = 0, end = NAN;
        for (size_t i = first; i < first + step && i < count; i++) {
            struct json_object *row = json_object_array_get_idx(rows, i);
            written += json_get_number(row, "host_bytes_written");
            copied += json_get_number(row, "gc_bytes_copied");
            end = json_get_number(row, "end_bytes");
        }
        print_owner(stream, explain, written, copied);
        fprintf(stream, "%s to %s\n",
                figure_size(json_get_number(json_object_array_get_idx(rows, first), "start_bytes"))
                    .text,
                figure_size(end).text);
    }
}

static void print_delays(FILE *stream, struct json_object *delays)
{
    struct json_object *all = json_get_object(delays, "all");
    struct json_object *slowest = json_get_object(delays, "slowest");
    if (!all)
        return;
    double all_total = 0, slowest_total = 0;
    print_heading(stream, "  all reads  slowest 1%", "mean time");
    for (unsigned cause = 0; cause < DELAY_CAUSES; cause++) {
        double all_ns = json_get_number(all, delay_cause_names[cause].key);
        double slowest_ns = json_get_number(slowest, delay_cause_names[cause].key);
        all_total += all_ns;
        slowest_total += slowest_ns;
        if (all_ns > 0)
            fprintf(stream, "%11s %11s  %s\n", figure_time(all_ns).text,
                    figure_time(slowest_ns).text, delay_cause_names[cause].words);
    }
    fprintf(stream, "%11s %11s  in all\n", figure_time(all_total).text,
            figure_time(slowest_total).text);
}

void explanation_print(FILE *stream, struct json_object *result)
{
    struct json_object *explain = json_get_object(result, "explain");
    if (json_get_number(explain, "host_bytes_written") > 0) {
        print_named_owners(stream, explain, "by_file", "kind of file");
        print_named_owners(stream, explain, "by_stream", "stream that it was written to");
        print_named_owners(stream, explain, "by_namespace", "namespace");
        print_ranges(stream, explain);
    }
    print_delays(stream, json_get_object(explain, "read_ns_by_cause"));
    struct json_object *findings = json_get_array(explain, "findings");
    for (size_t i = 0; i < json_length(findings); i++) {
        struct json_object *sentence = json_object_array_get_idx(findings, i);
        if (!json_object_is_type(sentence, json_type_string))
            continue;
        fputs(i == 0 ? "\n" : "", stream);
        terminal_print_text(stream, json_object_get_string(sentence));
        fputc('\n', stream);
    }
}
