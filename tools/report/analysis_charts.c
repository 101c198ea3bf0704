// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/analysis_charts.h"

#include <string.h>

#include "common/check.h"
#include "tools/compare/columns.h"

enum {
    MOST_LINES = 4
};

// One curve of a chart. What it leaves NULL is the recipe's.
struct line {
    const char *label;
    const char *y_key;
    const char *table;
};

// A chart of an analysis has several curves: the lines listed, and each of them for each value
// that the table's rows have under `split_key`, where that is set.
struct analysis_recipe {
    const char *heading; // starts a group of charts
    bool is_in_overview; // with the recipe's own table and keys
    struct curve_recipe chart;
    const char *split_key;
    const char *split_label; // with NULL, the value is left out of a curve's label
    const char *split_values[CHART_MOST_CURVES]; // those that get a curve
    struct line lines[MOST_LINES];
};

// clang-format off
#define PAGE_SIZE {"page_size", "page size (bytes)", .scale = SCALE_BINARY}
#define DISTANCE {"distance", "distance D (pages)", .scale = SCALE_BINARY}
#define PROBABILITY {"probability", "P(D,T) (%)", .factor = 100, .most = 100}
#define WINDOWS .split_values = {"1", "10", "100", "1000", "5000"}
#define BY_KIND {{"reads", .y_key = "reads"}, {"writes", .y_key = "writes"}, {"trims", .y_key = "trims"}}

static const struct analysis_recipe recipes[] = {
    {"Lifetimes", true, .chart = {"zombie-curve", "Zombie curves",
      "Blocks in order of their valid ratio, with no GC. A cliff is good: a long slope is blocks "
      "that are partly dead, which GC would have to copy.",
      "zombie_curves.non_segmented.curve", SHAPE_SERIES,
      {"space", .label = "flash space (multiples of the footprint)"},
      {"valid_ratio", "valid data in the block (%)", .factor = 100, .most = 100}},
     .lines = {{.label = "not segmented"}, {"segmented", .table = "zombie_curves.segmented.curve"}}},
    {NULL, true, .chart = {"write-counts", "Writes of each page",
      "A flat curve means that all data lives about as long.", "write_counts", SHAPE_SERIES,
      {"pages_share", "pages written, hottest first (%)", .factor = 100, .most = 100},
      {"writes", "writes of the page", .scale = SCALE_LOG}}},
    {NULL, true, .chart = {"lowest-ratio", "What partitions can separate",
      "The lowest ratio between the hottest and the coldest page of a partition.",
      "lowest_ratio", SHAPE_POINTS,
      {"partitions", .label = "partitions"},
      {"ratio", "ratio of write counts", .scale = SCALE_LOG}}},
    {.chart = {"partitions-needed", "Partitions needed", NULL, "by_page_size", SHAPE_POINTS,
      PAGE_SIZE, {.label = "partitions"}},
     .lines = {{"ratio 1.5", .y_key = "partitions_needed.1.5"},
               {"ratio 2", .y_key = "partitions_needed.2"},
               {"ratio 3", .y_key = "partitions_needed.3"}}},

    {"Locality", true, .chart = {"miss-ratio", "Miss ratio curve of the map cache",
      "A curve that falls early needs little memory for its map.", "miss_ratio_curve", SHAPE_SERIES,
      {"cache_share", "cache (% of the map in use)", .factor = 100},
      {"all", "misses (%)", .factor = 100}},
     .lines = {{.label = "all"}, {"reads", .y_key = "reads"}, {"writes", .y_key = "writes"}}},
    {.chart = {"write-locality", "Locality of writes",
      "The chance that one of the next T requests is within D pages.",
      "locality.writes", SHAPE_POINTS, DISTANCE, PROBABILITY}, "window", "T = ", WINDOWS},
    {.chart = {"read-locality", "Locality of reads",
      "The chance that one of the next T requests is within D pages.",
      "locality.reads", SHAPE_POINTS, DISTANCE, PROBABILITY}, "window", "T = ", WINDOWS},

    {"Requests", .chart = {"request-sizes", "Request sizes, CDF", NULL, "request_sizes",
      SHAPE_CUMULATIVE, {"up_to", "size (bytes)", .scale = SCALE_BINARY},
      {.label = "requests at most this large (%)", .most = 100}}, .lines = BY_KIND},
    {.chart = {"queue-depths", "Queue depths, CDF", NULL, "queue_depths", SHAPE_CUMULATIVE,
      {"up_to", "requests in flight", .scale = SCALE_BINARY},
      {.label = "requests at most this deep (%)", .most = 100}}, .lines = BY_KIND},
    {.chart = {"depth-over-time", "Queue depth over time", "The mean of each interval.",
      "queue_depth_over_time", SHAPE_SERIES, {"until_ns", "time", .unit_key = "_ns"},
      {.label = "requests in flight"}}, .lines = BY_KIND},
    {.chart = {"unaligned-ratio", "Unaligned writes", NULL, "unaligned_ratio", SHAPE_POINTS,
      {"block_size", "block size (bytes)", .scale = SCALE_BINARY},
      {"ratio", "unaligned ratio (%)", .factor = 100, .most = 100}}},

    {"Reads and the page size", .chart = {"read-amplification", "Read amplification, simulated", NULL,
      "read_amplification", SHAPE_POINTS, PAGE_SIZE,
      {"simulated", .label = "NAND bytes per host byte"}}, "cache_pages", "cache pages: ",
     .split_values = {"0", "1", "2", "4", "8", "16"}},
    {.chart = {"read-cost", "Cost of reads", NULL, "read_cost", SHAPE_POINTS, PAGE_SIZE,
      {.label = "time of all reads", .unit_key = "_ns"}}, "flash", "", {"slc-mlc", "tlc"},
     {{"whole pages", .y_key = "full_ns"}, {"partial reads", .y_key = "partial_ns"}}},
};

#define QUARTILES .lines = {{"most", .y_key = "max"}, {"75th percentile", .y_key = "p75"}, \
                            {"median", .y_key = "p50"}, {"25th percentile", .y_key = "p25"}}

static const struct analysis_recipe corpus_recipes[] = {
    {"Temperatures", .chart = {"partitions-needed", "Partitions needed for a ratio of 2", NULL,
      "partitions_for_ratio_2", SHAPE_POINTS, PAGE_SIZE, {.label = "partitions"}}, QUARTILES},
    {.chart = {"lowest-ratio", "What partitions can separate, median",
      "The lowest ratio between the hottest and the coldest page of a partition.", "lowest_ratio",
      SHAPE_POINTS, PAGE_SIZE, {"p50", "ratio of write counts", .scale = SCALE_LOG}},
     "partitions", "partitions: ", {"2", "4", "8", "16"}},
    {.chart = {"hot-writes", "Writes to the hottest pages", NULL, "hot_writes", SHAPE_POINTS,
      {"pages_share", "hottest pages (% of those touched)", .factor = 100, .scale = SCALE_LOG},
      {.label = "writes (%)", .factor = 100, .most = 100}}, QUARTILES},

    {"Reads and the page size", .chart = {"read-amplification", "Read amplification, one page cached",
      NULL, "read_amplification", SHAPE_POINTS, PAGE_SIZE,
      {.label = "NAND bytes per host byte", .scale = SCALE_LOG}}, "cache_pages", NULL, {"1"}, QUARTILES},
    {.chart = {"read-cost", "Cost of reads, median", NULL, "full_read_cost", SHAPE_POINTS, PAGE_SIZE,
      {"p50", .label = "time, over that with 512-byte pages"}}, "flash", "", {"slc-mlc", "tlc"},
     {{.label = "whole pages"}, {"partial reads", .table = "partial_read_cost"}}},

    {"Locality of writes", .chart = {"gain-by-waiting", "What waiting adds to P(D,T)",
      "From the next request to the next 5,000.", "locality_by_distance", SHAPE_POINTS, DISTANCE,
      {.label = "difference (points)", .factor = 100, .most = 100}}, QUARTILES},
    {.chart = {"gain-by-distance", "What distance adds to P(D,T)", "From 1 page to 1,024.",
      "locality_by_window", SHAPE_POINTS, {"window", "window T (requests)", .scale = SCALE_LOG},
      {.label = "difference (points)", .factor = 100, .most = 100}}, QUARTILES},
};
// clang-format on

static const char *split_value(struct json_object *row, const char *key)
{
    const char *text = key ? json_object_get_string(json_object_object_get(row, key)) : NULL;
    return text ? text : "";
}

// Gives {"rows": [{"x", "y"}...]}.
static struct json_object *extract(const struct analysis_recipe *recipe, const struct line *line,
                                   struct json_object *table, const char *value)
{
    struct json_object *source = json_object_new_object();
    CHECK(source);
    struct json_object *rows = json_add_array(source, "rows");
    for (size_t i = 0; i < json_length(table); i++) {
        struct json_object *row = json_object_array_get_idx(table, i);
        if (strcmp(split_value(row, recipe->split_key), value) != 0)
            continue;
        struct json_object *point = json_add_object(rows, NULL);
        json_add_real(point, "x", column_value(row, recipe->chart.x.key));
        json_add_real(point, "y",
                      column_value(row, line->y_key ? line->y_key : recipe->chart.y.key));
    }
    return source;
}

static void add_line(struct curve_sources *sources, const struct analysis_recipe *recipe,
                     const struct line *line, struct json_object *analysis)
{
    struct json_object *table =
        column_member(analysis, line->table ? line->table : recipe->chart.table);
    for (size_t i = 0; i < CHART_MOST_CURVES && (i == 0 || recipe->split_values[i]); i++) {
        const char *value = recipe->split_key ? recipe->split_values[i] : "";
        sources->items[sources->labels.count] = extract(recipe, line, table, value);
        words_add(&sources->labels, "%s", "");
        if (recipe->split_label)
            words_extend(&sources->labels, "%s%s%s", recipe->split_label, value,
                         line->label ? ", " : "");
        words_extend(&sources->labels, "%s", line->label ? line->label : "");
    }
}

static void add_chart(struct page *page, const struct analysis_recipe *recipe,
                      struct json_object *analysis)
{
    _Static_assert(MOST_LINES * CHART_MOST_CURVES <= CURVES_MOST_SOURCES, "every curve has room");
    struct curve_sources sources = {0};
    for (size_t i = 0; i < MOST_LINES && (i == 0 || recipe->lines[i].label); i++)
        add_line(&sources, recipe, &recipe->lines[i], analysis);
    struct curve_recipe chart = recipe->chart;
    chart.table = "rows";
    chart.x.key = "x";
    chart.y.key = "y";
    curves_add(page, &chart, 1, &sources);
    for (size_t i = 0; i < sources.labels.count; i++)
        json_object_put(sources.items[i]);
    words_free(&sources.labels);
}

static void add_charts(struct page *page, const struct analysis_recipe *list, size_t count,
                       struct json_object *tables)
{
    for (size_t i = 0; i < count; i++) {
        if (list[i].heading)
            page_begin_charts(page, list[i].heading);
        add_chart(page, &list[i], tables);
    }
    page_end_charts(page);
}

void analysis_charts_add(struct page *page, struct json_object *analysis)
{
    add_charts(page, recipes, COUNT_OF(recipes), analysis);
}

void analysis_charts_add_corpus(struct page *page, struct json_object *summary)
{
    add_charts(page, corpus_recipes, COUNT_OF(corpus_recipes), summary);
}

void analysis_charts_add_overview(struct page *page, const struct curve_sources *analyses)
{
    page_begin_charts(page, "Side by side");
    for (size_t i = 0; i < COUNT_OF(recipes); i++)
        if (recipes[i].is_in_overview)
            curves_add(page, &recipes[i].chart, 1, analyses);
    page_end_charts(page);
}
