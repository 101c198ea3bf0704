// SPDX-License-Identifier: GPL-2.0-or-later
// Charts made from the tables inside results and analyses: series and histograms.
#pragma once

#include "tools/report/page.h"
#include "tools/result/json.h"

enum {
    CURVES_MOST_SOURCES = 4 * CHART_MOST_CURVES
};

enum curve_shape {
    SHAPE_SERIES,     // y as it stands
    SHAPE_POINTS,     // likewise, with a symbol at each row
    SHAPE_INTERVALS,  // y is measured since the row before
    SHAPE_GROWTH,     // both are running totals; the growth of y over that of x is drawn
    SHAPE_CUMULATIVE, // y counts; the percentage at or below x is drawn
    SHAPE_TAIL,       // y counts; the percentage above x is drawn
};

struct curve_axis {
    const char *key; // in a row of the table
    const char *label;
    const char *unit_key; // a name that tells the unit as in tools/compare/columns.h; or NULL
    enum chart_scale scale;
    double factor; // multiplies each value; 0 stands for 1
    double most;
};

// How to draw one table.
struct curve_recipe {
    const char *name;
    const char *title;
    const char *note;
    const char *table; // its path: "histograms.erase_count"
    enum curve_shape shape;
    struct curve_axis x;
    struct curve_axis y;
};

// JSON objects to draw together, a curve each.
struct curve_sources {
    struct json_object *items[CURVES_MOST_SOURCES];
    struct words labels;
};

// The title of a chart of one source, which names it if there are several. The caller frees
// `title`.
const char *curves_title(const struct curve_sources *sources, size_t source, const char *subject,
                         struct words *title);

// Adds a chart for each recipe and each CHART_MOST_CURVES sources, unless it has nothing above 0.
void curves_add(struct page *page, const struct curve_recipe *recipes, size_t recipe_count,
                const struct curve_sources *sources);
