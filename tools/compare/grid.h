// SPDX-License-Identifier: GPL-2.0-or-later
// A comparison as cells of text, for the table on a terminal and the one in a report. A column of
// figures has one unit and one number of digits, so that they line up.
#pragma once

#include "tools/compare/comparison.h"

struct grid {
    size_t columns;      // the axes, the figures, and the warnings if there are any
    size_t rows;         // a row of titles, a row of units, and then the comparison's rows
    size_t first_figure; // index of the first column of figures
    size_t figure_count;
    struct words cells; // column by column
};

enum {
    GRID_HEADING_ROWS = 2
};

void grid_create(struct grid *grid, struct json_object *comparison);
void grid_free(struct grid *grid);

const char *grid_cell(const struct grid *grid, size_t row, size_t column);
bool grid_is_figure(const struct grid *grid, size_t column);

// Adds one word: a row's warnings as their codes, such as "no_gc late".
void grid_add_codes(struct json_object *comparison, size_t row, struct words *words);
