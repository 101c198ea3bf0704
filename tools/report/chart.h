// SPDX-License-Identifier: GPL-2.0-or-later
// A chart described as data, apart from how it is drawn. Its texts may come from a user's file, and
// are escaped only when it is drawn.
#pragma once

#include <stdbool.h>

#include "tools/cli/words.h"

enum {
    CHART_MOST_CURVES = 8, // as many as there are colours that everyone can tell apart
    CHART_MOST_BARS = 48,
};

enum chart_style {
    CHART_LINES,
    CHART_STEPS,  // y holds from each x to the next
    CHART_POINTS, // joined, with a bar for each spread
    CHART_DOTS,   // not joined
    CHART_BARS,   // lying down: y is the length, and x the index of a category
};

enum chart_scale {
    SCALE_LINEAR,
    SCALE_LOG,
    SCALE_BINARY, // logarithmic, marked 4K, 16K, 64K
};

struct chart_axis {
    const char *label;
    const char *unit; // NULL or "" if the label says it
    enum chart_scale scale;
    double most; // where the axis ends; 0 to fit the data
};

struct point {
    double x;
    double y;
    double spread; // on either side of y; 0 for none
};

struct curve {
    struct point *points;
    size_t count;
};

// Fill in the fields from `name` to `y`, add curves and their points, and end with page_add_chart()
// or chart_free().
struct chart {
    const char *name; // ours, for a file: "wa-over-time"
    const char *title;
    const char *note; // how to read it, or NULL
    enum chart_style style;
    bool is_stacked; // bars: each curve's starts where the last curve's ends, and all have labels
    struct chart_axis x;
    struct chart_axis y;

    struct curve curves[CHART_MOST_CURVES];
    struct words labels;     // one for each curve; "" keeps it out of the legend
    struct words categories; // of bars; with points, marks for the x axis, at `marks`
    const double *marks;
};

void chart_add_curve(struct chart *chart, const char *label);

// Adds to the last curve. A point that the axes cannot show, such as NAN, is left out.
void chart_add_point(struct chart *chart, double x, double y, double spread);

bool chart_is_empty(const struct chart *chart);

// The largest value on each axis, or 0.
struct point chart_reach(const struct chart *chart);

// Divides every point, to put it in other units.
void chart_rescale(struct chart *chart, double x_unit, double y_unit);

void chart_free(struct chart *chart);
