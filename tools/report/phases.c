// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/phases.h"

#include "common/check.h"
#include "tools/compare/columns.h"
#include "tools/report/html.h"
#include "tools/report/tables.h"
#include "tools/result/figure.h"

static const char *const latencies[][2] = {
    {"latency_ns.mean", "mean"},
    {"latency_ns.p50", "p50"},
    {"latency_ns.p99", "p99"},
    {"latency_ns.p999", "p99.9"},
};

static void print_titles(FILE *stream)
{
    html_print_element(stream, "h3", "The application, by phase");
    tables_begin(stream);
    tables_print_title(stream, "", "", false);
    tables_print_title(stream, "phase", "", false);
    tables_print_title(stream, "operations", "", true);
    tables_print_title(stream, "ops/s", "", true);
    for (size_t i = 0; i < COUNT_OF(latencies); i++)
        tables_print_title(stream, latencies[i][1], "", true);
    tables_print_title(stream, "host writes", "", true);
    tables_print_title(stream, "WA", "", true);
}

static void print_phase(FILE *stream, struct json_object *phase, struct json_object *drive)
{
    tables_print_cell(stream, figure_number(column_value(phase, "operations"), 0).text, true);
    tables_print_cell(stream, figure_number(column_value(phase, "operations_per_second"), 0).text,
                      true);
    for (size_t i = 0; i < COUNT_OF(latencies); i++)
        tables_print_cell(stream, figure_time(column_value(phase, latencies[i][0])).text, true);
    tables_print_cell(stream, figure_size(column_value(drive, "host_bytes_written")).text, true);
    tables_print_cell(stream, figure_number(column_value(drive, "wa"), 3).text, true);
}

void phases_print(FILE *stream, const struct curve_sources *results)
{
    static const char *const names[] = {"load", "run"};
    size_t rows = 0;
    for (size_t i = 0; i < results->labels.count; i++) {
        struct json_object *result = results->items[i];
        for (size_t n = 0; n < COUNT_OF(names); n++) {
            struct json_object *phase =
                json_get_object(json_get_object(result, "workload"), names[n]);
            if (!phase)
                continue;
            if (rows == 0)
                print_titles(stream);
            tables_begin_row(stream, rows++);
            tables_print_cell(stream, results->labels.items[i], false);
            tables_print_cell(stream, names[n], false);
            // The result's own figures are those of the run phase.
            print_phase(stream, phase, n == 0 ? json_get_object(phase, "drive") : result);
        }
    }
    if (rows > 0)
        tables_end(stream);
}
