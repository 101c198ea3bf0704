// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/results.h"

#include <stdint.h>

#include "common/check.h"
#include "tools/report/blocks.h"
#include "tools/report/causes.h"
#include "tools/report/curves.h"
#include "tools/report/details.h"
#include "tools/report/documents.h"
#include "tools/report/html.h"
#include "tools/report/percentiles.h"
#include "tools/report/phases.h"
#include "tools/report/side_by_side.h"
#include "tools/report/tables.h"

// clang-format off
#define HOST_WRITES {"host_bytes_written", "host writes", .unit_key = "bytes"}
#define DRIVE_TIME {"elapsed_ns", "time on the drive's clock", .unit_key = "_ns"}
#define LATENCY {"mean", "latency", .unit_key = "_ns", .scale = SCALE_LOG}

static const struct curve_recipe over_time[] = {
    {"wa-over-time", "Write amplification over time",
     "Each point covers the writes since the last. A curve that drifts has not settled.",
     .table = "series", .shape = SHAPE_GROWTH, .x = HOST_WRITES,
     .y = {"nand_bytes_programmed", .label = "NAND bytes per host byte"}},
    {"free-blocks", "Free blocks over time", "GC works to keep these above its reserve.",
     .table = "series", .shape = SHAPE_INTERVALS, .x = HOST_WRITES,
     .y = {"free_blocks", .label = "free blocks"}},
    {"write-throughput", "Write throughput over time",
     .table = "series", .shape = SHAPE_INTERVALS, .x = DRIVE_TIME,
     .y = {"write_bytes_per_second", "host writes", .unit_key = "bytes_per_second"}},
    {"write-p99", "Write latency over time",
     .table = "series", .shape = SHAPE_INTERVALS, .x = DRIVE_TIME,
     .y = {"write_p99_ns", "99th percentile", .unit_key = "_ns"}},
    {"read-throughput", "Read throughput over time",
     .table = "series", .shape = SHAPE_INTERVALS, .x = DRIVE_TIME,
     .y = {"read_bytes_per_second", "host reads", .unit_key = "bytes_per_second"}},
    {"read-p99", "Read latency over time",
     .table = "series", .shape = SHAPE_INTERVALS, .x = DRIVE_TIME,
     .y = {"read_p99_ns", "99th percentile", .unit_key = "_ns"}},
};

static const struct curve_recipe latencies[] = {
    {"write-latency", "Write latency, CDF",
     "A curve that starts above 0% has writes that took no time, as in the write buffer.",
     "histograms.write_latency_ns", SHAPE_CUMULATIVE, LATENCY,
     {"count", "writes at most this slow (%)", .most = 100}},
    {"write-tail", "Write latency, tail", "The 99th percentile is where a curve falls below 1%.",
     "histograms.write_latency_ns", SHAPE_TAIL, LATENCY,
     {"count", "writes slower than this (%)", .scale = SCALE_LOG, .most = 100}},
    {"read-latency", "Read latency, CDF",
     "A curve that starts above 0% has reads that took no time: buffered, cached or never written.",
     "histograms.read_latency_ns", SHAPE_CUMULATIVE, LATENCY,
     {"count", "reads at most this slow (%)", .most = 100}},
    {"read-tail", "Read latency, tail", "The 99th percentile is where a curve falls below 1%.",
     "histograms.read_latency_ns", SHAPE_TAIL, LATENCY,
     {"count", "reads slower than this (%)", .scale = SCALE_LOG, .most = 100}},
};

static const struct curve_recipe gc_and_wear[] = {
    {"valid-ratio", "Valid ratio of GC's victims, CDF",
     "Further left is better: an emptier victim costs fewer copies.",
     "histograms.victim_valid_percent", SHAPE_CUMULATIVE,
     {"from", "valid data in the victim (%)", .most = 100},
     {"count", "victims at most this valid (%)", .most = 100}},
    {"wear", "Wear, CDF",
     "Over the drive's whole life, ageing and warm-up included. A steep curve is even wear.",
     "histograms.erase_count", SHAPE_CUMULATIVE,
     {"from", .label = "erases of a block"},
     {"count", "blocks at most this worn (%)", .most = 100}},
};
// clang-format on

// Returns how many rows have a whole result, which may be more than fit.
static size_t collect_results(struct json_object *comparison, struct curve_sources *sources)
{
    size_t count = 0;
    for (size_t row = 0; row < comparison_row_count(comparison); row++) {
        struct json_object *result = json_get_object(comparison_row(comparison, row), "result");
        if (result && count++ < CURVES_MOST_SOURCES) {
            sources->items[sources->labels.count] = result;
            documents_add_label(comparison, row, SIZE_MAX, LABEL_SHORT, &sources->labels);
        }
    }
    return count;
}

static void print_coverage(FILE *stream, struct json_object *comparison, size_t results,
                           size_t shown)
{
    if (results == 0 && comparison_row_count(comparison) > COMPARISON_MOST_RESULTS)
        fprintf(stream,
                "<p class=\"note\">A comparison of over %d rows holds no series or histograms. "
                "For those, report on the files of its results folder.</p>\n",
                COMPARISON_MOST_RESULTS);
    if (shown < results)
        fprintf(stream, "<p class=\"note\">What follows shows the first %zu of %zu rows.</p>\n",
                shown, results);
    if (shown > 0 && comparison_repeats(comparison) > 1)
        html_print_element(stream, "p class=\"note\"", "What follows shows each row's first seed.");
}

void results_add_section(struct page *page, const char *title, struct json_object *comparison)
{
    comparison_name_values_in_effect(comparison);
    page_begin_section(page, title);
    tables_print_command(page->stream, json_get_array(comparison, "command"));
    tables_print_comparison(page->stream, comparison);
    side_by_side_add(page, comparison);

    struct curve_sources sources = {0};
    size_t results = collect_results(comparison, &sources);
    print_coverage(page->stream, comparison, results, sources.labels.count);
    phases_print(page->stream, &sources);
    causes_add(page, &sources);
    page_begin_charts(page, "Over time");
    curves_add(page, over_time, COUNT_OF(over_time), &sources);
    page_begin_charts(page, "Latency");
    percentiles_add(page, &sources);
    curves_add(page, latencies, COUNT_OF(latencies), &sources);
    page_begin_charts(page, "GC and wear");
    curves_add(page, gc_and_wear, COUNT_OF(gc_and_wear), &sources);
    blocks_add(page, &sources);
    page_end_charts(page);
    details_print(page->stream, &sources);
    words_free(&sources.labels);
}
