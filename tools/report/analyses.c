// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/analyses.h"

#include <string.h>

#include "common/check.h"
#include "tools/analysis/corpus.h"
#include "tools/compare/columns.h"
#include "tools/report/analysis_charts.h"
#include "tools/report/html.h"
#include "tools/report/tables.h"
#include "tools/result/figure.h"

static const char *const figures[][2] = {
    {"duration_ns", "duration"},
    {"reads", "reads"},
    {"writes", "writes"},
    {"trims", "trims"},
    {"bytes_read", "read"},
    {"bytes_written", "written"},
    {"unique_pages_written", "distinct pages written"},
    {"partitions_wanted", "partitions wanted"},
};

static struct quantity_text describe(struct json_object *analysis, const char *key)
{
    double value = column_value(analysis, key);
    if (strstr(key, "_ns"))
        return figure_time(value);
    return strstr(key, "bytes") ? figure_size(value) : figure_number(value, 0);
}

static void print_figures(FILE *stream, struct json_object *const *analyses,
                          const char *const *names, size_t count)
{
    tables_begin(stream);
    tables_print_title(stream, "trace", "", false);
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        tables_print_title(stream, figures[i][1], "", true);
    for (size_t row = 0; row < count; row++) {
        tables_begin_row(stream, row);
        tables_print_cell(stream, names[row], false);
        for (size_t i = 0; i < COUNT_OF(figures); i++)
            tables_print_cell(stream, describe(analyses[row], figures[i][0]).text, true);
    }
    tables_end(stream);
}

static void print_rules(FILE *stream, struct json_object *rules)
{
    static const char *const columns[][2] = {
        {"rule", "rule"}, {"verdict", "verdict"}, {"text", "why"}};
    if (json_length(rules) == 0)
        return;
    tables_begin(stream);
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        tables_print_title(stream, columns[i][1], "", false);
    for (size_t row = 0; row < json_length(rules); row++) {
        tables_begin_row(stream, row);
        for (size_t i = 0; i < COUNT_OF(columns); i++)
            tables_print_cell(
                stream, json_get_text(json_object_array_get_idx(rules, row), columns[i][0]), false);
    }
    tables_end(stream);
}

// With a name, that stands in front of each message.
static void print_warnings(FILE *stream, struct json_object *analysis, const char *name)
{
    struct json_object *warnings = json_get_array(analysis, "warnings");
    for (size_t i = 0; i < json_length(warnings); i++) {
        struct json_object *warning = json_object_array_get_idx(warnings, i);
        struct words message = {0};
        words_add(&message, "%s%s%s", name ? name : "", name ? ": " : "",
                  json_get_text(warning, "message"));
        tables_print_warning(stream, json_get_text(warning, "code"), message.items[0]);
        words_free(&message);
    }
}

void analyses_add_section(struct page *page, const char *title, struct json_object *analysis)
{
    page_begin_section(page, title);
    const char *file = json_get_text(json_get_object(analysis, "trace"), "file");
    print_figures(page->stream, &analysis, &file, 1);
    print_warnings(page->stream, analysis, NULL);
    print_rules(page->stream, json_get_array(analysis, "rules"));
    analysis_charts_add(page, analysis);
}

void analyses_add_overview(struct page *page, const char *title,
                           const struct document_list *analyses)
{
    const struct words *names = &analyses->names;
    page_begin_section(page, title);
    print_figures(page->stream, analyses->items, (const char *const *)names->items, names->count);
    struct curve_sources sources = {0};
    for (size_t i = 0; i < names->count && i < CURVES_MOST_SOURCES; i++) {
        sources.items[i] = analyses->items[i];
        words_add(&sources.labels, "%s", names->items[i]);
    }
    if (sources.labels.count < names->count)
        html_print_element(page->stream, "p class=\"note\"",
                           "These charts have room for only part of the table.");
    analysis_charts_add_overview(page, &sources);
    words_free(&sources.labels);
}

void analyses_add_corpus(struct page *page, const char *title, struct json_object *corpus)
{
    struct json_object *traces = json_get_array(corpus, "traces"),
                       *analyses[CORPUS_MOST_TRACES] = {0};
    const char *names[CORPUS_MOST_TRACES] = {0};
    size_t count = json_length(traces);
    CHECK(count <= CORPUS_MOST_TRACES);
    for (size_t i = 0; i < count; i++) {
        analyses[i] = json_object_array_get_idx(traces, i);
        names[i] = json_get_text(json_get_object(analyses[i], "trace"), "file");
    }
    page_begin_section(page, title);
    print_figures(page->stream, analyses, names, count);
    for (size_t i = 0; i < count; i++)
        print_warnings(page->stream, analyses[i], names[i]);
    analysis_charts_add_corpus(page, json_get_object(corpus, "summary"));
}
