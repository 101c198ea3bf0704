// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/tables.h"

#include <stdlib.h>

#include "common/check.h"
#include "tools/compare/grid.h"
#include "tools/report/html.h"

void tables_print_command(FILE *stream, struct json_object *words)
{
    if (json_length(words) == 0)
        return;
    char *line;
    size_t bytes;
    FILE *memory = open_memstream(&line, &bytes);
    CHECK(memory);
    for (size_t i = 0; i < json_length(words); i++) {
        const char *word = json_object_get_string(json_object_array_get_idx(words, i));
        fputs(i ? " " : "", memory);
        words_print_quoted(memory, word ? word : "");
    }
    CHECK(fclose(memory) == 0);
    html_print_element(stream, "pre", line);
    free(line);
}

void tables_begin(FILE *stream)
{
    fputs("\n<div class=\"table\"><table>\n<thead><tr>", stream);
}

void tables_print_title(FILE *stream, const char *title, const char *unit, bool is_number)
{
    fputs(is_number ? "<th class=\"number\">" : "<th>", stream);
    html_print_text(stream, title);
    if (*unit) {
        fputc(' ', stream);
        html_print_element(stream, "small", unit);
    }
    fputs("</th>", stream);
}

// A row's end and the end of the head or the body need no tags of their own in HTML.
void tables_begin_row(FILE *stream, size_t row)
{
    fputs(row == 0 ? "\n<tbody>\n<tr>" : "\n<tr>", stream);
}

void tables_print_cell(FILE *stream, const char *text, bool is_number)
{
    html_print_element(stream, is_number ? "td class=\"number\"" : "td", text);
}

void tables_end(FILE *stream)
{
    fputs("\n</table></div>\n", stream);
}

void tables_print_warning(FILE *stream, const char *code, const char *message)
{
    fputs("<p class=\"warning\">", stream);
    html_print_element(stream, "b", code);
    fputs(": ", stream);
    html_print_text(stream, message);
    fputs("</p>\n", stream);
}

static void print_warnings(FILE *stream, struct json_object *comparison)
{
    struct words warnings = {0};
    comparison_list_warnings(comparison, &warnings);
    for (size_t i = 0; i < warnings.count; i += 2)
        tables_print_warning(stream, warnings.items[i], warnings.items[i + 1]);
    words_free(&warnings);
}

void tables_print_comparison(FILE *stream, struct json_object *comparison)
{
    struct grid grid;
    grid_create(&grid, comparison);
    tables_begin(stream);
    for (size_t column = 0; column < grid.columns; column++)
        tables_print_title(stream, grid_cell(&grid, 0, column), grid_cell(&grid, 1, column),
                           grid_is_figure(&grid, column));
    for (size_t row = GRID_HEADING_ROWS; row < grid.rows; row++) {
        tables_begin_row(stream, row - GRID_HEADING_ROWS);
        for (size_t column = 0; column < grid.columns; column++)
            tables_print_cell(stream, grid_cell(&grid, row, column), grid_is_figure(&grid, column));
    }
    tables_end(stream);
    grid_free(&grid);
    if (comparison_repeats(comparison) > 1)
        fprintf(stream, "<p class=\"note\">Mean ± standard deviation over %zu seeds.</p>\n",
                comparison_repeats(comparison));
    print_warnings(stream, comparison);
}
