// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/percentiles.h"

#include <math.h>

#include "common/check.h"
#include "tools/compare/columns.h"

// A percentile's rarity is N if one command in N is slower. The x axis is its logarithm, so each
// further nine of the percentile is an equal step.
static const double rarities[] = {2, 10, 100, 1000, 10000};
static const char *const names[COUNT_OF(rarities)] = {"50", "90", "99", "99.9", "99.99"};

// As latency_percentile_ns has it. NAN if there are too few commands for one to be so rare.
static double percentile_ns(struct json_object *buckets, double rarity)
{
    double all = 0, seen = 0;
    for (size_t i = 0; i < json_length(buckets); i++)
        all += column_value(json_object_array_get_idx(buckets, i), "count");
    for (size_t i = 0; all >= rarity && i < json_length(buckets); i++) {
        struct json_object *bucket = json_object_array_get_idx(buckets, i);
        seen += column_value(bucket, "count");
        if (seen >= ceil(all * (1 - 1 / rarity) - 1e-6))
            return column_value(bucket, "mean");
    }
    return NAN;
}

static void add_panel(struct page *page, const struct curve_sources *results, size_t first,
                      bool of_writes)
{
    struct chart chart = {
        .name = of_writes ? "write-percentiles" : "read-percentiles",
        .title = of_writes ? "Write latency, by percentile" : "Read latency, by percentile",
        .note = "A curve ends where its run had too few commands: the 99.99th takes 10,000.",
        .style = CHART_POINTS,
        .x = {.label = "percentile", .scale = SCALE_LOG},
        .y = {.label = "latency", .unit = "us", .scale = SCALE_LOG},
        .marks = rarities,
    };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        words_add(&chart.categories, "%s", names[i]);
    for (size_t i = first; i < results->labels.count && i < first + CHART_MOST_CURVES; i++) {
        struct json_object *buckets =
            column_member(results->items[i],
                          of_writes ? "histograms.write_latency_ns" : "histograms.read_latency_ns");
        chart_add_curve(&chart, results->labels.items[i]);
        for (size_t each = 0; each < COUNT_OF(rarities); each++)
            chart_add_point(&chart, rarities[each], percentile_ns(buckets, rarities[each]) / 1e3,
                            0);
    }
    page_add_chart(page, &chart);
}

void percentiles_add(struct page *page, const struct curve_sources *results)
{
    for (size_t first = 0; first < results->labels.count; first += CHART_MOST_CURVES) {
        add_panel(page, results, first, true);
        add_panel(page, results, first, false);
    }
}
