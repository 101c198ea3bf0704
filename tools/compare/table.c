// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/table.h"

#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "tools/cli/terminal.h"
#include "tools/compare/grid.h"
#include "tools/compare/label.h"

// A cell as the terminal gets it: on one line, with no control characters.
static char *make_printable(const char *text)
{
    char *printable;
    size_t bytes;
    FILE *stream = open_memstream(&printable, &bytes);
    CHECK(stream);
    terminal_print_text(stream, text);
    CHECK(fclose(stream) == 0);
    for (char *at = printable; (at = strchr(at, '\n'));)
        *at = ' ';
    return printable;
}

static void print_row(FILE *stream, const struct grid *grid, size_t row, const int *widths)
{
    int gap = 0; // held back, so that no line ends in spaces
    bool is_empty = true;
    for (size_t column = 0; column < grid->columns; column++) {
        const char *cell = grid_cell(grid, row, column);
        int padding = widths[column] - label_length(cell);
        bool on_right = grid_is_figure(grid, column);
        gap += on_right ? padding : 0;
        if (*cell) {
            bool is_warning = column == grid->first_figure + grid->figure_count;
            enum style style = row == 0 ? STYLE_BOLD : is_warning ? STYLE_WARNING : STYLE_PLAIN;
            fprintf(stream, "%*s%s%s%s", gap, "", terminal_style(stream, style), cell,
                    terminal_style(stream, STYLE_PLAIN));
            gap = 0;
            is_empty = false;
        }
        gap += 2 + (on_right ? 0 : padding);
    }
    if (!is_empty)
        fputc('\n', stream);
}

void table_print(FILE *stream, struct json_object *comparison)
{
    struct grid grid;
    grid_create(&grid, comparison);
    int *widths = calloc(grid.columns + 1, sizeof *widths);
    CHECK(widths);
    for (size_t i = 0; i < grid.columns * grid.rows; i++) {
        char *cell = make_printable(grid.cells.items[i]);
        free(grid.cells.items[i]);
        grid.cells.items[i] = cell;
        if (label_length(cell) > widths[i / grid.rows])
            widths[i / grid.rows] = label_length(cell);
    }
    for (size_t row = 0; row < grid.rows; row++)
        print_row(stream, &grid, row, widths);
    free(widths);
    grid_free(&grid);
    if (comparison_repeats(comparison) > 1)
        fprintf(stream, "Mean ± standard deviation over %zu seeds.\n",
                comparison_repeats(comparison));
    table_print_warnings(stream, comparison);
}

void table_print_warnings(FILE *stream, struct json_object *comparison)
{
    struct words warnings = {0};
    comparison_list_warnings(comparison, &warnings);
    for (size_t i = 0; i < warnings.count; i += 2) {
        fputs(terminal_style(stream, STYLE_WARNING), stream);
        terminal_print_text(stream, warnings.items[i]);
        fprintf(stream, ":%s ", terminal_style(stream, STYLE_PLAIN));
        terminal_print_text(stream, warnings.items[i + 1]);
        fputc('\n', stream);
    }
    words_free(&warnings);
}
