// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/analysis/corpus.h"

#include <math.h>
#include <stdlib.h>

#include "common/check.h"
#include "tools/analysis/analysis.h"
#include "tools/compare/columns.h"

// A table of the summary. It has a row for each row of `table` in an analysis, or of the tables
// `inner` inside those. The keys, which say what a row is about, are copied from there.
static const struct spread {
    const char *name;
    const char *table, *inner;
    const char *keys[2];
    const char *figure;
} spreads[] = {
    {"hot_writes", "hot_writes", NULL, {"pages_share"}, "writes_share"},
    {"partitions_for_ratio_1_5", "by_page_size", NULL, {"page_size"}, "partitions_needed.1.5"},
    {"partitions_for_ratio_2", "by_page_size", NULL, {"page_size"}, "partitions_needed.2"},
    {"partitions_for_ratio_3", "by_page_size", NULL, {"page_size"}, "partitions_needed.3"},
    {"lowest_ratio", "by_page_size", "lowest_ratio", {"page_size", "partitions"}, "ratio"},
    {"read_amplification", "read_amplification", NULL, {"page_size", "cache_pages"}, "simulated"},
    {"full_read_cost", "read_cost", NULL, {"flash", "page_size"}, "full_normalized"},
    {"partial_read_cost", "read_cost", NULL, {"flash", "page_size"}, "partial_normalized"},
    {"locality_by_distance", "locality_differences.by_distance", NULL, {"distance"}, "difference"},
    {"locality_by_window", "locality_differences.by_window", NULL, {"window"}, "difference"},
};

struct json_object *corpus_create(void)
{
    struct json_object *corpus = json_object_new_object();
    json_add_count(corpus, "format", ANALYSIS_FORMAT);
    json_add_text(corpus, "kind", "corpus");
    json_add_object(corpus, "summary");
    json_add_array(corpus, "traces");
    return corpus;
}

// Adds the figure of one trace's row to the summary's row that has the same keys. `groups` finds
// that row by the text of its keys, and keeps the rows in the order in which they first appeared.
static void gather_row(const struct spread *spread, struct json_object *outer,
                       struct json_object *row, struct json_object *groups)
{
    double figure = column_value(row, spread->figure);
    if (isnan(figure))
        return;
    struct json_object *keys = json_object_new_object();
    for (size_t i = 0; i < COUNT_OF(spread->keys) && spread->keys[i]; i++) {
        struct json_object *value = json_object_object_get(row, spread->keys[i]);
        value = value ? value : json_object_object_get(outer, spread->keys[i]);
        json_object_object_add(keys, spread->keys[i], json_object_get(value));
    }
    const char *text = json_object_to_json_string(keys);
    struct json_object *group = json_get_object(groups, text);
    if (!group) {
        group = json_add_object(groups, text);
        json_object_object_add(group, "keys", json_object_get(keys));
        json_add_array(group, "figures");
    }
    json_add_real(json_get_array(group, "figures"), NULL, figure);
    json_object_put(keys);
}

static void gather_trace(const struct spread *spread, struct json_object *analysis,
                         struct json_object *groups)
{
    struct json_object *table = column_member(analysis, spread->table);
    // Some tables are there for a trace that writes nothing, too, and then hold only zeros.
    bool is_of_writes = json_get_array(analysis, "by_page_size") == table;
    if (is_of_writes && json_get_number(analysis, "writes") == 0)
        return;
    for (size_t i = 0; i < json_length(table); i++) {
        struct json_object *row = json_object_array_get_idx(table, i);
        struct json_object *inner = spread->inner ? json_get_array(row, spread->inner) : NULL;
        if (!spread->inner)
            gather_row(spread, row, row, groups);
        for (size_t j = 0; j < json_length(inner); j++)
            gather_row(spread, row, json_object_array_get_idx(inner, j), groups);
    }
}

static int by_value(const void *first, const void *second)
{
    double difference = json_object_get_double(*(struct json_object *const *)first) -
                        json_object_get_double(*(struct json_object *const *)second);
    return (difference > 0) - (difference < 0);
}

// A quantile of a sorted array. It interpolates linearly between neighbours, as spreadsheets and
// NumPy do.
static double quantile(struct json_object *sorted, double share)
{
    double place = share * (double)(json_length(sorted) - 1);
    double below = json_object_get_double(json_object_array_get_idx(sorted, (size_t)floor(place)));
    double above = json_object_get_double(json_object_array_get_idx(sorted, (size_t)ceil(place)));
    return below + (above - below) * (place - floor(place));
}

static void add_spread(struct json_object *group, struct json_object *rows)
{
    static const char *const names[] = {"min", "p25", "p50", "p75", "max"};
    struct json_object *row = json_object_get(json_get_object(group, "keys"));
    struct json_object *figures = json_get_array(group, "figures");
    json_object_array_add(rows, row);
    json_object_array_sort(figures, by_value);
    json_add_count(row, "traces", json_length(figures));
    for (size_t i = 0; i < COUNT_OF(names); i++)
        json_add_real(row, names[i], quantile(figures, (double)i / 4));
}

void corpus_summarize(struct json_object *corpus)
{
    struct json_object *traces = json_get_array(corpus, "traces");
    for (const struct spread *spread = spreads; spread < spreads + COUNT_OF(spreads); spread++) {
        struct json_object *groups = json_object_new_object();
        for (size_t i = 0; i < json_length(traces); i++)
            gather_trace(spread, json_object_array_get_idx(traces, i), groups);
        struct json_object *rows = json_add_array(json_get_object(corpus, "summary"), spread->name);
        struct json_object_iter group;
        json_object_object_foreachC(groups, group) add_spread(group.val, rows);
        json_object_put(groups);
    }
}
