// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/blocks.h"

#include <stdlib.h>

#include "common/check.h"
#include "ftl/stats/explanation.h"
#include "tools/compare/columns.h"

static const struct curve_recipe mean_wear = {
    "wear-by-block",
    "Wear by block",
    "Each point stands for a 64th of the blocks. A young drive uses the low numbers first.",
    "wear_by_block",
    SHAPE_SERIES,
    {"first_block", .label = "block"},
    {"mean", .label = "mean erases"}};

// With only one result, the chart has room for each group's least and most erases beside the mean.
static void add_wear_range(struct page *page, struct json_object *result)
{
    static const char *const keys[] = {"mean", "most", "least"};
    struct json_object *rows = json_get_array(result, mean_wear.table);
    struct chart chart = {.name = mean_wear.name,
                          .title = mean_wear.title,
                          .note = mean_wear.note,
                          .x.label = mean_wear.x.label,
                          .y.label = "erases"};
    for (size_t key = 0; key < COUNT_OF(keys) && column_value(result, "erase_count_most") > 0;
         key++) {
        chart_add_curve(&chart, keys[key]);
        for (size_t i = 0; i < json_length(rows); i++) {
            struct json_object *row = json_object_array_get_idx(rows, i);
            chart_add_point(&chart, column_value(row, mean_wear.x.key),
                            column_value(row, keys[key]), 0);
        }
    }
    page_add_chart(page, &chart);
}

struct dot {
    double written, percent;
    unsigned stream;
};

static double number_at(struct json_object *array, size_t index)
{
    return index < json_length(array)
               ? json_object_get_double(json_object_array_get_idx(array, index))
               : -1;
}

static size_t dots_list(struct json_object *rows, struct dot *dots)
{
    size_t count = 0;
    for (size_t i = 0; i < json_length(rows) && i < HISTORY_SAMPLES_MOST; i++) {
        struct json_object *row = json_object_array_get_idx(rows, i);
        for (size_t each = 0; each < HISTORY_SUPERBLOCKS_MOST; each++) {
            double stream = number_at(json_get_array(row, "streams"), each);
            if (stream >= 0 && stream < STREAMS_MOST)
                dots[count++] = (struct dot){column_value(row, "host_bytes_written"),
                                             number_at(json_get_array(row, "valid_percents"), each),
                                             (unsigned)stream};
        }
    }
    return count;
}

// The stream with the most dots is drawn first, or it would hide the others. If there are more
// streams than colours, the smallest share the last colour.
static void dots_draw(struct chart *chart, struct json_object *streams, const struct dot *dots,
                      size_t count)
{
    size_t undrawn[STREAMS_MOST] = {0}, left = 0;
    for (size_t i = 0; i < count; i++)
        left += undrawn[dots[i].stream]++ == 0;
    for (; left > 0 && chart->labels.count < CHART_MOST_CURVES; left--) {
        unsigned largest = 0;
        for (unsigned stream = 1; stream < STREAMS_MOST; stream++)
            largest = undrawn[stream] > undrawn[largest] ? stream : largest;
        bool takes_all = left > 1 && chart->labels.count + 1 == CHART_MOST_CURVES;
        struct json_object *row =
            largest < json_length(streams) ? json_object_array_get_idx(streams, largest) : NULL;
        chart_add_curve(chart, takes_all ? "the others" : json_get_text(row, "name"));
        for (size_t i = 0; i < count; i++)
            if (takes_all ? undrawn[dots[i].stream] > 0 : dots[i].stream == largest)
                chart_add_point(chart, dots[i].written, dots[i].percent, 0);
        undrawn[largest] = 0;
    }
}

static void add_superblocks(struct page *page, const struct curve_sources *results, size_t source)
{
    struct json_object *result = results->items[source];
    struct words title = {0};
    struct chart chart = {
        .name = "superblocks",
        .title = curves_title(results, source, "Superblocks over time", &title),
        .note = "In each column, a dot stands for an equal share of the closed superblocks. GC is "
                "cheap where some lie low.",
        .style = CHART_DOTS,
        .x.label = "host writes",
        .y = {.label = "valid data (%)", .most = 100},
    };
    struct dot *dots =
        check_memory(calloc((size_t)HISTORY_SAMPLES_MOST * HISTORY_SUPERBLOCKS_MOST, sizeof *dots));
    size_t count = dots_list(column_member(result, "explain.superblocks"), dots);
    dots_draw(&chart, json_get_array(result, "streams"), dots, count);
    struct column_unit unit = column_unit("bytes", chart_reach(&chart).x);
    chart.x.unit = unit.name;
    chart_rescale(&chart, unit.size, 1);
    page_add_chart(page, &chart);
    free(dots);
    words_free(&title);
}

void blocks_add(struct page *page, const struct curve_sources *results)
{
    if (results->labels.count == 1)
        add_wear_range(page, results->items[0]);
    else
        curves_add(page, &mean_wear, 1, results);
    for (size_t source = 0; source < results->labels.count && source < CHART_MOST_CURVES; source++)
        add_superblocks(page, results, source);
}
