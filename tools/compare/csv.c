// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/csv.h"

#include <math.h>

#include "tools/cli/csv_text.h"
#include "tools/cli/output_file.h"
#include "tools/compare/columns.h"
#include "tools/compare/grid.h"

static void print_number(FILE *stream, double value)
{
    fputc(',', stream);
    if (!isnan(value))
        fprintf(stream, "%.15g", value);
}

static void print_heading(FILE *stream, struct json_object *comparison, const struct words *keys)
{
    for (size_t axis = 0; axis < comparison_axis_count(comparison); axis++) {
        csv_print_text(stream, comparison_axis_name(comparison, axis), "");
        fputc(',', stream);
    }
    fputs("runs", stream);
    for (size_t i = 0; i < 2 * keys->count; i++) {
        fputc(',', stream);
        csv_print_text(stream, keys->items[i / 2], i % 2 ? "_stdev" : "");
    }
    fputs(",warnings\n", stream);
}

static void print_row(FILE *stream, struct json_object *comparison, size_t row,
                      const struct words *keys)
{
    for (size_t axis = 0; axis < comparison_axis_count(comparison); axis++) {
        csv_print_text(stream, comparison_value(comparison, row, axis), "");
        fputc(',', stream);
    }
    // Every result has a time, so this counts the runs that have one.
    fprintf(stream, "%.0f", fmax(comparison_figure(comparison, row, "elapsed_ns", "count"), 0));
    for (size_t i = 0; i < keys->count; i++) {
        print_number(stream, comparison_figure(comparison, row, keys->items[i], "mean"));
        print_number(stream, comparison_figure(comparison, row, keys->items[i], "stdev"));
    }
    struct words codes = {0};
    grid_add_codes(comparison, row, &codes);
    fputc(',', stream);
    csv_print_text(stream, codes.items[0], "");
    fputc('\n', stream);
    words_free(&codes);
}

bool csv_write(struct json_object *comparison, const struct words *columns, const char *path,
               struct problem *problem)
{
    struct output_file file;
    if (!output_file_open(&file, path, problem))
        return false;
    struct words keys = {0};
    words_append(&keys, columns);
    for (size_t i = 0; columns->count == 0 && i < standard_column_count; i++)
        words_add(&keys, "%s", standard_columns[i].key);
    print_heading(file.stream, comparison, &keys);
    for (size_t row = 0; row < comparison_row_count(comparison); row++)
        print_row(file.stream, comparison, row, &keys);
    words_free(&keys);
    return output_file_commit(&file, problem);
}
