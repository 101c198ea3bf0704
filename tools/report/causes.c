// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/causes.h"

#include <math.h>

#include "common/check.h"
#include "ftl/stats/explanation.h"
#include "tools/compare/columns.h"
#include "tools/report/html.h"
#include "tools/result/figure.h"

enum {
    FINDINGS_MOST = 16
};

// A figure that results split into parts.
struct split {
    const char *path;                          // of the object that has a member for each part
    const char *divisor;                       // the key of what each part is divided by, or NULL
    struct cause_name (*part)(unsigned index); // gives each part's key and words
    unsigned part_count;
};

static double part_of(const struct split *split, struct json_object *result, unsigned part)
{
    double value = column_value(column_member(result, split->path), split->part(part).key);
    return split->divisor ? value / column_value(result, split->divisor) : value;
}

static bool part_is_shown(const struct split *split, const struct curve_sources *results,
                          unsigned part)
{
    for (size_t i = 0; i < results->labels.count; i++)
        if (part_of(split, results->items[i], part) > 0)
            return true;
    return false;
}

// A bar for each result that has the figure. If there are more parts than colours, the last colour
// takes all that are left.
static void fill_stacks(struct chart *chart, const struct split *split,
                        const struct curve_sources *results)
{
    unsigned parts[PROGRAM_CAUSES + DELAY_CAUSES], count = 0;
    for (unsigned part = 0; part < split->part_count; part++)
        if (part_is_shown(split, results, part))
            parts[count++] = part;
    chart->style = CHART_BARS;
    chart->is_stacked = true;
    for (unsigned curve = 0; curve < count && curve < CHART_MOST_CURVES; curve++) {
        unsigned end = curve + 1 == CHART_MOST_CURVES ? count : curve + 1;
        chart_add_curve(chart, end > curve + 1 ? "the rest" : split->part(parts[curve]).words);
        for (size_t i = 0, bar = 0; i < results->labels.count; i++) {
            if (!isfinite(part_of(split, results->items[i], 0)))
                continue;
            if (curve == 0)
                words_add(&chart->categories, "%s", results->labels.items[i]);
            double sum = 0;
            for (unsigned each = curve; each < end; each++)
                sum += part_of(split, results->items[i], parts[each]);
            chart_add_point(chart, (double)bar++, sum, 0);
        }
    }
}

static struct cause_name delay_cause(unsigned cause)
{
    return delay_cause_names[cause];
}

static void add_delays(struct page *page, const struct curve_sources *results, bool of_slowest)
{
    struct split split = {of_slowest ? "explain.read_ns_by_cause.slowest"
                                     : "explain.read_ns_by_cause.all",
                          NULL, delay_cause, DELAY_CAUSES};
    struct chart chart = {
        .name = of_slowest ? "slowest-reads-by-cause" : "reads-by-cause",
        .title = of_slowest ? "Latency by cause, of the slowest 1% of reads"
                            : "Latency by cause, of all reads",
        .y.label = "mean latency",
    };
    fill_stacks(&chart, &split, results);
    struct column_unit unit = column_unit("_ns", chart_reach(&chart).y);
    chart.y.unit = unit.name;
    chart_rescale(&chart, 1, unit.size);
    page_add_chart(page, &chart);
}

// `table` is the key of a table of owners, then its chart's name, then that chart's title.
static void add_owners(struct page *page, const struct curve_sources *results, size_t source,
                       const char *const table[3])
{
    static const char *const parts[][2] = {{"host_bytes_written", "written by the host"},
                                           {"gc_bytes_copied", "copied by the drive"}};
    struct json_object *explain = json_get_object(results->items[source], "explain");
    struct json_object *rows = json_get_array(explain, table[0]);
    size_t count = json_length(rows);
    if (count < 2)
        return;
    struct words title = {0};
    struct chart chart = {
        .name = table[1],
        .title = curves_title(results, source, table[2], &title),
        .note = count > CHART_MOST_BARS ? "This chart has room for only the first owners." : NULL,
        .style = CHART_BARS,
        .is_stacked = true,
        .y.label = "bytes per byte that the host wrote in all",
    };
    for (size_t part = 0; part < COUNT_OF(parts); part++) {
        chart_add_curve(&chart, parts[part][1]);
        for (size_t i = 0; i < count && i < CHART_MOST_BARS; i++) {
            struct json_object *row = json_object_array_get_idx(rows, i);
            if (part == 0)
                words_add(&chart.categories, "%s", json_get_text(row, "name"));
            chart_add_point(&chart, (double)i,
                            column_value(row, parts[part][0]) / column_value(explain, parts[0][0]),
                            0);
        }
    }
    page_add_chart(page, &chart);
    words_free(&title);
}

static void print_findings(FILE *stream, const struct curve_sources *results)
{
    bool has_any = false;
    for (size_t source = 0; source < results->labels.count; source++) {
        struct json_object *findings = column_member(results->items[source], "explain.findings");
        if (json_length(findings) > 0 && results->labels.count > 1)
            html_print_element(stream, "h4", results->labels.items[source]);
        for (size_t i = 0; i < json_length(findings) && i < FINDINGS_MOST; i++) {
            struct json_object *sentence = json_object_array_get_idx(findings, i);
            if (json_object_is_type(sentence, json_type_string))
                html_print_element(stream, "p", json_object_get_string(sentence));
        }
        has_any |= json_get_object(results->items[source], "explain") != NULL;
    }
    if (!has_any && results->labels.count > 0)
        html_print_element(stream, "p class=\"note\"",
                           "A run with --explain=on also shows whose data is copied, what reads "
                           "wait for, and the superblocks over time.");
}

void causes_add(struct page *page, const struct curve_sources *results)
{
    static const char *const tables[][3] = {
        {"by_file", "wa-by-file", "WA by kind of file"},
        {"by_stream", "wa-by-stream", "WA by stream"},
        {"by_namespace", "wa-by-namespace", "WA by namespace"},
    };
    static const struct curve_recipe by_address = {
        "copies-by-address",
        "Copies by address",
        "Each point is a hundredth of the addresses.",
        "explain.by_range",
        SHAPE_SERIES,
        {"start_bytes", "address", .unit_key = "bytes"},
        {"gc_bytes_copied", "copied by the drive", .unit_key = "bytes"}};
    page_begin_charts(page, "Causes");
    struct chart chart = {.name = "wa-by-cause",
                          .title = "Write amplification by cause",
                          .y.label = "NAND bytes per host byte"};
    fill_stacks(&chart,
                &(struct split){"nand_bytes_by_cause", "host_bytes_written", figure_program_cause,
                                PROGRAM_CAUSES + 1},
                results);
    page_add_chart(page, &chart);
    curves_add(page, &by_address, 1, results);
    for (size_t table = 0; table < COUNT_OF(tables); table++)
        for (size_t source = 0; source < results->labels.count && source < CHART_MOST_CURVES;
             source++)
            add_owners(page, results, source, tables[table]);
    add_delays(page, results, false);
    add_delays(page, results, true);
    page_end_charts(page);
    print_findings(page->stream, results);
}
