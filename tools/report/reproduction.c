// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/reproduction.h"

#include <math.h>
#include <string.h>

#include "common/check.h"
#include "tools/report/html.h"
#include "tools/report/tables.h"

enum {
    MOST_FINDINGS = 64,
    MOST_CHARTS = 16, // of a finding
};

static const char *const style_names[] = {[CHART_LINES] = "lines",
                                          [CHART_STEPS] = "steps",
                                          [CHART_POINTS] = "points",
                                          [CHART_DOTS] = "dots",
                                          [CHART_BARS] = "bars"};
static const char *const scale_names[] = {
    [SCALE_LINEAR] = "linear", [SCALE_LOG] = "log", [SCALE_BINARY] = "binary"};

// The index of the name, or 0 if it is not among them.
static unsigned index_of(const char *name, const char *const *names, size_t count)
{
    for (unsigned i = 0; i < count; i++)
        if (strcmp(name, names[i]) == 0)
            return i;
    return 0;
}

static enum chart_style style_of(struct json_object *chart)
{
    return index_of(json_get_text(chart, "style"), style_names, COUNT_OF(style_names));
}

static struct json_object *item(struct json_object *array, size_t index)
{
    return index < json_length(array) ? json_object_array_get_idx(array, index) : NULL;
}

static const char *text_at(struct json_object *array, size_t index)
{
    const char *text = json_object_get_string(item(array, index));
    return text ? text : "";
}

static double number_at(struct json_object *array, size_t index)
{
    struct json_object *number = item(array, index);
    return json_object_is_type(number, json_type_double) ||
                   json_object_is_type(number, json_type_int)
               ? json_object_get_double(number)
               : NAN;
}

static bool chart_fits(struct json_object *chart)
{
    size_t curves = json_length(json_get_array(chart, "curves"));
    size_t categories = json_length(json_get_array(chart, "categories"));
    return curves <= CHART_MOST_CURVES &&
           (style_of(chart) != CHART_BARS ||
            (categories > 0 && categories * curves <= CHART_MOST_BARS));
}

bool reproduction_check(struct json_object *reproduction, const char *path, struct problem *problem)
{
    struct json_object *findings = json_get_array(reproduction, "findings");
    bool ok = json_length(findings) <= MOST_FINDINGS;
    for (size_t i = 0; ok && i < json_length(findings); i++) {
        struct json_object *charts = json_get_array(item(findings, i), "charts");
        ok = json_length(charts) <= MOST_CHARTS;
        for (size_t j = 0; ok && j < json_length(charts); j++)
            ok = chart_fits(item(charts, j));
    }
    return ok ||
           problem_set(problem,
                       "%s is past the limits of %d findings, %d charts a finding, %d curves a "
                       "chart, and 1 to %d bars",
                       path, MOST_FINDINGS, MOST_CHARTS, CHART_MOST_CURVES, CHART_MOST_BARS);
}

static struct chart_axis axis_of(struct json_object *axis, enum chart_style style)
{
    const char *scale = style == CHART_BARS ? "linear" : json_get_text(axis, "scale");
    return (struct chart_axis){.label = json_get_text(axis, "label"),
                               .scale = index_of(scale, scale_names, COUNT_OF(scale_names))};
}

static void add_chart(struct page *page, struct json_object *json)
{
    const char *note = json_get_text(json, "note");
    enum chart_style style = style_of(json);
    struct chart chart = {
        .name = "chart",
        .title = json_get_text(json, "title"),
        .note = *note ? note : NULL,
        .style = style,
        .x = axis_of(json_get_object(json, "x"), style),
        .y = axis_of(json_get_object(json, "y"), style),
    };
    struct json_object *categories = json_get_array(json, "categories");
    struct json_object *curves = json_get_array(json, "curves");
    for (size_t i = 0; style == CHART_BARS && i < json_length(categories); i++)
        words_add(&chart.categories, "%s", text_at(categories, i));
    for (size_t i = 0; i < json_length(curves); i++) {
        struct json_object *points = json_get_array(item(curves, i), "points");
        chart_add_curve(&chart, json_get_text(item(curves, i), "label"));
        for (size_t j = 0; j < json_length(points); j++) {
            struct json_object *point = item(points, j);
            double spread = number_at(point, 2);
            chart_add_point(&chart, number_at(point, 0), number_at(point, 1),
                            spread < 0x1p64 ? spread : 0);
        }
    }
    page_add_chart(page, &chart);
}

// The first row has the titles, and the first column the names of the rows.
static void print_table(FILE *stream, struct json_object *rows)
{
    tables_begin(stream);
    for (size_t row = 0; row < json_length(rows); row++) {
        struct json_object *cells = item(rows, row);
        if (row > 0)
            tables_begin_row(stream, row - 1);
        for (size_t column = 0; column < json_length(cells); column++) {
            if (row == 0)
                tables_print_title(stream, text_at(cells, column), "", column > 0);
            else
                tables_print_cell(stream, text_at(cells, column), column > 0);
        }
    }
    tables_end(stream);
}

static void print_paragraphs(FILE *stream, struct json_object *paragraphs)
{
    for (size_t i = 0; i < json_length(paragraphs); i++)
        html_print_element(stream, "p", text_at(paragraphs, i));
}

static void print_verdict(FILE *stream, struct json_object *finding)
{
    const char *verdict = json_get_text(finding, "verdict");
    html_print_element(stream,
                       strcmp(verdict, "reproduced") == 0 ? "span class=\"verdict reproduced\""
                       : strcmp(verdict, "differs") == 0  ? "span class=\"verdict differs\""
                                                          : "span class=\"verdict\"",
                       verdict);
}

// One claim that differs decides a finding's verdict, so the overview also says how many hold.
static void print_claim_count(FILE *stream, struct json_object *claims)
{
    size_t reproduced = 0;
    for (size_t i = 0; i < json_length(claims); i++)
        reproduced += strcmp(json_get_text(item(claims, i), "verdict"), "reproduced") == 0;
    char text[64];
    snprintf(text, sizeof text, "%zu of %zu", reproduced, json_length(claims));
    tables_print_cell(stream, text, true);
}

// What the paper says and what we measured stand side by side, a claim a row.
static void print_claims(FILE *stream, struct json_object *claims)
{
    if (json_length(claims) == 0)
        return;
    tables_begin(stream);
    tables_print_title(stream, "the paper", "", false);
    tables_print_title(stream, "ssdlab", "", false);
    tables_print_title(stream, "verdict", "", false);
    for (size_t i = 0; i < json_length(claims); i++) {
        tables_begin_row(stream, i);
        tables_print_cell(stream, json_get_text(item(claims, i), "paper"), false);
        tables_print_cell(stream, json_get_text(item(claims, i), "ours"), false);
        fputs("<td>", stream);
        print_verdict(stream, item(claims, i));
        fputs("</td>", stream);
    }
    tables_end(stream);
}

static void add_finding(struct page *page, struct json_object *finding)
{
    struct json_object *charts = json_get_array(finding, "charts");
    struct json_object *tables = json_get_array(finding, "tables");
    struct json_object *commands = json_get_array(finding, "commands");
    page_begin_section(page, json_get_text(finding, "title"));
    print_claims(page->stream, json_get_array(finding, "claims"));
    print_paragraphs(page->stream, json_get_array(finding, "notes"));
    page_begin_charts(page, NULL);
    for (size_t i = 0; i < json_length(charts); i++)
        add_chart(page, item(charts, i));
    page_end_charts(page);
    for (size_t i = 0; i < json_length(tables); i++)
        print_table(page->stream, item(tables, i));
    if (json_length(commands) == 0)
        return;
    fputs("<details><summary>The commands behind it</summary>", page->stream);
    for (size_t i = 0; i < json_length(commands); i++)
        tables_print_command(page->stream, item(commands, i));
    fputs("</details>\n", page->stream);
}

void reproduction_add_sections(struct page *page, const char *title,
                               struct json_object *reproduction)
{
    struct json_object *findings = json_get_array(reproduction, "findings");
    page_begin_section(page, title);
    print_paragraphs(page->stream, json_get_array(reproduction, "notes"));
    tables_begin(page->stream);
    tables_print_title(page->stream, "figure or table", "", false);
    tables_print_title(page->stream, "verdict", "", false);
    tables_print_title(page->stream, "claims reproduced", "", true);
    for (size_t i = 0; i < json_length(findings); i++) {
        tables_begin_row(page->stream, i);
        fputs("<td>", page->stream);
        page_print_link(page, page->section + 1 + i, json_get_text(item(findings, i), "title"));
        fputs("</td><td>", page->stream);
        print_verdict(page->stream, item(findings, i));
        fputs("</td>", page->stream);
        print_claim_count(page->stream, json_get_array(item(findings, i), "claims"));
    }
    tables_end(page->stream);
    for (size_t i = 0; i < json_length(findings); i++)
        add_finding(page, item(findings, i));
}
