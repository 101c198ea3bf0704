// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/grid.h"

#include <math.h>

#include "tools/compare/columns.h"

struct format {
    struct column_unit unit;
    int digits;
    int spread_width;
};

// Three significant digits for the smallest value; four for a ratio, whose first is often 1.
static struct format choose_format(struct json_object *comparison, const char *key)
{
    double least = INFINITY;
    double widest_spread = 0;
    bool all_whole = true;
    for (size_t row = 0; row < comparison_row_count(comparison); row++) {
        double mean = fabs(comparison_figure(comparison, row, key, "mean"));
        least = mean > 0 ? fmin(least, mean) : least;
        all_whole &= !(mean > floor(mean));
        widest_spread = fmax(widest_spread, comparison_figure(comparison, row, key, "stdev"));
    }
    struct format format = {.unit = column_unit(key, isinf(least) ? 0 : least)};
    double shown = least / format.unit.size;
    int significant = !*format.unit.name && shown < 100 ? 4 : 3;
    if (!isinf(least) && !(all_whole && format.unit.size == 1 && least > 1))
        format.digits = (int)fmin(fmax(significant - 1 - floor(log10(fmax(shown, 1e-6))), 0), 6);
    format.spread_width =
        snprintf(NULL, 0, "%.*f", format.digits, widest_spread / format.unit.size);
    return format;
}

static void add_figures(struct grid *grid, struct json_object *comparison, const char *key)
{
    struct format format = choose_format(comparison, key);
    words_add(&grid->cells, "%s", column_find(key).title);
    words_add(&grid->cells, "%s", format.unit.name);
    for (size_t row = 0; row < comparison_row_count(comparison); row++) {
        double mean = comparison_figure(comparison, row, key, "mean") / format.unit.size;
        double spread = comparison_figure(comparison, row, key, "stdev") / format.unit.size;
        if (isnan(mean))
            words_add(&grid->cells, "-");
        else
            words_add(&grid->cells, "%.*f", format.digits, mean);
        if (!isnan(mean) && !isnan(spread))
            words_extend(&grid->cells, " ±%*.*f", format.spread_width, format.digits, spread);
    }
}

void grid_add_codes(struct json_object *comparison, size_t row, struct words *words)
{
    struct json_object *warnings = json_get_array(comparison_row(comparison, row), "warnings");
    words_add(words, "%s", "");
    for (size_t i = 0; i < json_length(warnings); i++)
        words_extend(words, "%s%s", i ? " " : "",
                     json_get_text(json_object_array_get_idx(warnings, i), "code"));
}

static void add_warnings(struct grid *grid, struct json_object *comparison)
{
    bool any = false;
    words_add(&grid->cells, "warnings");
    words_add(&grid->cells, "%s", "");
    for (size_t row = 0; row < comparison_row_count(comparison); row++) {
        grid_add_codes(comparison, row, &grid->cells);
        any |= *grid->cells.items[grid->cells.count - 1] != '\0';
    }
    grid->columns += any;
}

void grid_create(struct grid *grid, struct json_object *comparison)
{
    *grid = (struct grid){
        .rows = GRID_HEADING_ROWS + comparison_row_count(comparison),
        .first_figure = comparison_axis_count(comparison),
        .figure_count = comparison_column_count(comparison),
    };
    grid->columns = grid->first_figure + grid->figure_count;
    for (size_t axis = 0; axis < grid->first_figure; axis++) {
        words_add(&grid->cells, "%s", comparison_axis_name(comparison, axis));
        words_add(&grid->cells, "%s", "");
        for (size_t row = 0; row < comparison_row_count(comparison); row++)
            words_add(&grid->cells, "%s", comparison_value(comparison, row, axis));
    }
    for (size_t i = 0; i < grid->figure_count; i++)
        add_figures(grid, comparison, comparison_column_key(comparison, i));
    add_warnings(grid, comparison);
}

void grid_free(struct grid *grid)
{
    words_free(&grid->cells);
}

const char *grid_cell(const struct grid *grid, size_t row, size_t column)
{
    return grid->cells.items[column * grid->rows + row];
}

bool grid_is_figure(const struct grid *grid, size_t column)
{
    return column >= grid->first_figure && column < grid->first_figure + grid->figure_count;
}
