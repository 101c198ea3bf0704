// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/side_by_side.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "common/quantity.h"
#include "tools/compare/columns.h"
#include "tools/report/documents.h"
#include "tools/report/html.h"

enum {
    MOST_PANELS = 4, // charts of one column
    MOST_COLUMNS = 12,
    LEAST_MARKS = 3,
    MOST_MARKS = 200,
    LOG_RATIO = 12, // values that span more than this get a logarithmic axis
};

// The comparison's rows arranged for drawing. One axis runs across: along a chart's x axis if its
// values are numbers, and otherwise through the colours of a group of bars. Each combination of the
// other axes is one step down, and becomes a curve or a group of bars.
struct matrix {
    struct json_object *comparison;
    enum chart_style style;
    size_t across; // index of that axis; SIZE_MAX for plain bars, one for each row
    struct words across_labels;
    double marks[MOST_MARKS]; // with CHART_POINTS, ascending
    struct words down_keys;   // whole labels, which tell the steps down apart
    struct words down_labels; // the same, shortened for the chart
    size_t per_panel;         // steps down that fit in one chart
    size_t *rows;             // by down, then across; SIZE_MAX where there is none
    bool is_cut_short;        // some rows did not fit in the charts
};

static double parse_number(const char *text)
{
    struct problem unused;
    double real;
    struct amount amount;
    if (quantity_parse_share(text, &real, &unused) || quantity_parse_time(text, &real, &unused))
        return real;
    if (quantity_parse_amount(text, &amount, &unused))
        return amount.drives + (double)amount.bytes;
    return NAN;
}

// The index of `text`, which is added if it is new and there are fewer than `most`; or SIZE_MAX.
static size_t find_or_add(struct words *words, const char *text, size_t most)
{
    for (size_t i = 0; i < words->count; i++)
        if (strcmp(words->items[i], text) == 0)
            return i;
    if (words->count == most)
        return SIZE_MAX;
    words_add(words, "%s", text);
    return words->count - 1;
}

static bool list_values(struct json_object *comparison, size_t axis, size_t most,
                        struct words *values)
{
    for (size_t row = 0; row < comparison_row_count(comparison); row++)
        if (find_or_add(values, comparison_value(comparison, row, axis), most) == SIZE_MAX)
            return false;
    return true;
}

static int by_number(const void *first, const void *second)
{
    double difference = parse_number(*(char *const *)first) - parse_number(*(char *const *)second);
    return (difference > 0) - (difference < 0);
}

// Sorts the values if they are distinct numbers on one scale, and otherwise returns false. A
// multiple of the capacity (2x) and a size (1G) are not on one scale.
static bool sort_numbers(struct words *values)
{
    size_t multiples = 0;
    for (size_t i = 0; i < values->count; i++) {
        if (!(parse_number(values->items[i]) < 0x1p64))
            return false;
        multiples += strpbrk(values->items[i], "xX") || parse_number(values->items[i]) == 0;
    }
    for (size_t i = 0; i < values->count; i++)
        if (strpbrk(values->items[i], "xX") && multiples < values->count)
            return false;
    qsort(values->items, values->count, sizeof *values->items, by_number);
    for (size_t i = 1; i < values->count; i++)
        if (parse_number(values->items[i]) <= parse_number(values->items[i - 1]) * 1.000001 + 1e-12)
            return false;
    return true;
}

// Puts across the axis of numbers that has the most values. False if there is none.
static bool choose_numeric_axis(struct matrix *matrix)
{
    for (size_t axis = 0; axis < comparison_axis_count(matrix->comparison); axis++) {
        struct words values = {0};
        if (list_values(matrix->comparison, axis, MOST_MARKS, &values) &&
            values.count >= LEAST_MARKS && values.count > matrix->across_labels.count &&
            sort_numbers(&values)) {
            words_free(&matrix->across_labels);
            words_append(&matrix->across_labels, &values);
            matrix->across = axis;
        }
        words_free(&values);
    }
    for (size_t i = 0; i < matrix->across_labels.count; i++)
        matrix->marks[i] = parse_number(matrix->across_labels.items[i]);
    return matrix->across != SIZE_MAX;
}

// Puts across the last axis that has few enough values for each to get a colour.
static void choose_colour_axis(struct matrix *matrix)
{
    size_t count = comparison_axis_count(matrix->comparison);
    for (size_t axis = count; count > 1 && axis-- > 0 && matrix->across == SIZE_MAX;) {
        if (list_values(matrix->comparison, axis, CHART_MOST_CURVES, &matrix->across_labels))
            matrix->across = axis;
        else
            words_free(&matrix->across_labels);
    }
    if (matrix->across == SIZE_MAX)
        words_add(&matrix->across_labels, "%s", "");
}

static void place_row(struct matrix *matrix, size_t row)
{
    size_t width = matrix->across_labels.count;
    size_t most = MOST_PANELS * matrix->per_panel;
    struct words label = {0};
    documents_add_label(matrix->comparison, row, matrix->across, LABEL_WHOLE, &label);
    size_t down = SIZE_MAX;
    size_t across = 0;
    if (matrix->across != SIZE_MAX) {
        down = find_or_add(&matrix->down_keys, label.items[0], most);
        across = find_or_add(&matrix->across_labels,
                             comparison_value(matrix->comparison, row, matrix->across), width);
    } else if (row < most) {
        down = row;
    }
    if (down == matrix->down_labels.count)
        documents_add_label(matrix->comparison, row, matrix->across, LABEL_SHORT,
                            &matrix->down_labels);
    if (down == SIZE_MAX)
        matrix->is_cut_short = true;
    else
        matrix->rows[down * width + across] = row;
    words_free(&label);
}

static void matrix_create(struct matrix *matrix, struct json_object *comparison)
{
    *matrix = (struct matrix){.comparison = comparison, .across = SIZE_MAX};
    bool is_numeric = choose_numeric_axis(matrix);
    if (!is_numeric)
        choose_colour_axis(matrix);
    size_t width = matrix->across_labels.count;
    CHECK(width > 0);
    matrix->style = is_numeric ? CHART_POINTS : CHART_BARS;
    matrix->per_panel = is_numeric ? CHART_MOST_CURVES : CHART_MOST_BARS / width;
    size_t cells = MOST_PANELS * matrix->per_panel * width;
    CHECK(cells > 0);
    matrix->rows = calloc(cells, sizeof *matrix->rows);
    CHECK(matrix->rows);
    for (size_t i = 0; i < cells; i++)
        matrix->rows[i] = SIZE_MAX;
    for (size_t row = 0; row < comparison_row_count(comparison); row++)
        place_row(matrix, row);
}

static size_t row_at(const struct matrix *matrix, size_t down, size_t across)
{
    return matrix->rows[down * matrix->across_labels.count + across];
}

static void add_point(struct chart *chart, const struct matrix *matrix, size_t row, const char *key,
                      double x)
{
    chart_add_point(chart, x, comparison_figure(matrix->comparison, row, key, "mean"),
                    comparison_figure(matrix->comparison, row, key, "stdev"));
}

static void fill_points(struct chart *chart, const struct matrix *matrix, const char *key,
                        size_t first, size_t end)
{
    size_t width = matrix->across_labels.count;
    bool is_wide = matrix->marks[0] > 0 && matrix->marks[width - 1] > LOG_RATIO * matrix->marks[0];
    chart->x.label = comparison_axis_name(matrix->comparison, matrix->across);
    chart->x.scale = is_wide ? SCALE_LOG : SCALE_LINEAR;
    chart->marks = matrix->marks;
    words_append(&chart->categories, &matrix->across_labels);
    for (size_t down = first; down < end; down++) {
        chart_add_curve(chart, matrix->down_labels.items[down]);
        for (size_t across = 0; across < width; across++)
            add_point(chart, matrix, row_at(matrix, down, across), key, matrix->marks[across]);
    }
}

// Plain bars take the colours that their rows have in the other charts.
static void fill_plain_bars(struct chart *chart, const struct matrix *matrix, const char *key,
                            size_t first, size_t end)
{
    for (size_t colour = 0; colour < CHART_MOST_CURVES; colour++) {
        chart_add_curve(chart, "");
        for (size_t down = first + colour; down < end; down += CHART_MOST_CURVES)
            add_point(chart, matrix, row_at(matrix, down, 0), key, (double)(down - first));
    }
}

static void fill_grouped_bars(struct chart *chart, const struct matrix *matrix, const char *key,
                              size_t first, size_t end)
{
    for (size_t across = 0; across < matrix->across_labels.count; across++) {
        struct words label = {0};
        words_add(&label, "%s=%s", comparison_axis_name(matrix->comparison, matrix->across),
                  matrix->across_labels.items[across]);
        chart_add_curve(chart, label.items[0]);
        words_free(&label);
        for (size_t down = first; down < end; down++)
            add_point(chart, matrix, row_at(matrix, down, across), key, (double)(down - first));
    }
}

static void add_panel(struct page *page, const struct matrix *matrix, const char *key, size_t first)
{
    size_t end = first + matrix->per_panel;
    end = end < matrix->down_labels.count ? end : matrix->down_labels.count;
    char name[64];
    snprintf(name, sizeof name, "%s", key);
    for (char *at = name; *at; at++)
        *at = (char)(isalnum((unsigned char)*at) ? *at : '-');
    struct column column = column_find(key);
    struct chart chart = {
        .name = name,
        .title = column.caption,
        .style = matrix->style,
        .y.label = column.measure,
    };
    for (size_t down = first; matrix->style == CHART_BARS && down < end; down++)
        words_add(&chart.categories, "%s", matrix->down_labels.items[down]);
    if (matrix->style == CHART_POINTS)
        fill_points(&chart, matrix, key, first, end);
    else if (matrix->across == SIZE_MAX)
        fill_plain_bars(&chart, matrix, key, first, end);
    else
        fill_grouped_bars(&chart, matrix, key, first, end);
    struct column_unit unit = column_unit(key, chart_reach(&chart).y);
    chart.y.unit = unit.name;
    chart_rescale(&chart, 1, unit.size);
    page_add_chart(page, &chart);
}

void side_by_side_add(struct page *page, struct json_object *comparison)
{
    if (comparison_row_count(comparison) < 2)
        return;
    struct matrix matrix;
    matrix_create(&matrix, comparison);
    size_t columns = comparison_column_count(comparison);
    page_begin_charts(page, "Side by side");
    for (size_t i = 0; i < columns && i < MOST_COLUMNS; i++)
        for (size_t first = 0; first < matrix.down_labels.count; first += matrix.per_panel)
            add_panel(page, &matrix, comparison_column_key(comparison, i), first);
    page_end_charts(page);
    if (comparison_repeats(comparison) > 1)
        html_print_element(page->stream, "p class=\"note\"",
                           "Whiskers reach one standard deviation to either side of the mean.");
    if (matrix.is_cut_short || columns > MOST_COLUMNS)
        html_print_element(page->stream, "p class=\"note\"",
                           "These charts have room for only part of the table.");
    words_free(&matrix.across_labels);
    words_free(&matrix.down_keys);
    words_free(&matrix.down_labels);
    free(matrix.rows);
}
