// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/page.h"

#include <stdlib.h>
#include <string.h>

#include "tools/report/chart_files.h"
#include "tools/report/gnuplot.h"
#include "tools/report/html.h"

// The Content-Security-Policy makes a browser refuse scripts and fetches, in case any should ever
// get into the page.
static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<meta name=\"generator\" content=\"ssdlab " SSDLAB_VERSION "\">\n"
    "<style>\n"
    "body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;\n"
    "  max-width: 1240px; margin: 0 auto; padding: 1.5em; overflow-wrap: anywhere }\n"
    "h1 { margin: 0 0 .3em }\n"
    "h2 { margin: 1.8em 0 .6em; padding-bottom: .2em; border-bottom: 2px solid #0072b2 }\n"
    "h3 { margin: 1.6em 0 .6em }\n"
    "h4 { margin: 1em 0 .3em }\n"
    "a { color: #0072b2 }\n"
    "pre { background: #f4f6f8; padding: .6em .9em; white-space: pre-wrap; font-size: 13px }\n"
    ".table { overflow-x: auto; margin: .6em 0 }\n"
    "table { border-collapse: collapse; font-variant-numeric: tabular-nums }\n"
    "th, td { padding: .25em .8em; text-align: left; vertical-align: top;\n"
    "  overflow-wrap: normal; border-bottom: 1px solid #e3e6e9 }\n"
    "thead th { border-bottom: 2px solid #999; white-space: nowrap }\n"
    "tbody th { font-weight: normal; color: #555 }\n"
    "tbody tr:hover { background: #f4f6f8 }\n"
    ".number { text-align: right; white-space: pre }\n"
    "small, .note, figcaption, footer { color: #555; font-size: 13px; font-weight: normal }\n"
    ".warning { background: #fff6e0; border-left: 4px solid #e69f00; padding: .4em .9em;\n"
    "  margin: .4em 0 }\n"
    ".verdict { padding: .1em .6em; border-radius: 4px; background: #e3e6e9; font-weight: bold;\n"
    "  white-space: nowrap }\n"
    ".reproduced { background: #c8eedd }\n"
    ".differs { background: #ffe2b3 }\n"
    ".charts { display: grid; gap: 1em;\n"
    "  grid-template-columns: repeat(auto-fill, minmax(min(460px, 100%), 1fr)) }\n"
    "figure { margin: 0; padding: .3em; border: 1px solid #e3e6e9; border-radius: 6px;\n"
    "  break-inside: avoid }\n"
    "figure svg { display: block; width: 100%; height: auto; max-width: 720px }\n"
    "figcaption { padding: 0 .9em .5em }\n"
    "details { margin: .5em 0 }\n"
    "summary { cursor: pointer }\n"
    "footer { margin-top: 3em }\n"
    "</style>\n";

void page_print_link(struct page *page, size_t section, const char *title)
{
    fprintf(page->stream, "<a href=\"#section-%zu\">", section);
    html_print_text(page->stream, title);
    fputs("</a>", page->stream);
}

void page_begin(struct page *page, const char *title, const struct words *sections)
{
    fputs(head, page->stream);
    html_print_element(page->stream, "title", title);
    fputs("\n</head>\n<body>\n", page->stream);
    html_print_element(page->stream, "h1", title);
    if (sections->count < 2)
        return;
    fputs("\n<nav><ol>\n", page->stream);
    for (size_t i = 0; i < sections->count; i++) {
        fputs("<li>", page->stream);
        page_print_link(page, i + 1, sections->items[i]);
        fputs("</li>\n", page->stream);
    }
    fputs("</ol></nav>\n", page->stream);
}

void page_end(struct page *page)
{
    fputs("<footer>Made by ssdlab " SSDLAB_VERSION ".</footer>\n</body>\n</html>\n", page->stream);
    words_free(&page->chart_names);
}

void page_begin_section(struct page *page, const char *title)
{
    words_free(&page->chart_names);
    fprintf(page->stream, "\n<h2 id=\"section-%zu\">", ++page->section);
    html_print_text(page->stream, title);
    fputs("</h2>\n", page->stream);
}

void page_begin_charts(struct page *page, const char *heading)
{
    page_end_charts(page);
    page->waiting_heading = heading;
}

void page_end_charts(struct page *page)
{
    if (page->has_open_charts)
        fputs("</div>\n", page->stream);
    page->has_open_charts = false;
}

// The files are FOLDER/SECTION-NAME.svg and so on, with NAME-2 for the second of a name.
static bool save_chart(struct page *page, const struct chart *chart, const char *svg)
{
    const char *name = chart->name;
    size_t copies = 0;
    words_add(&page->chart_names, "%s", name);
    for (size_t i = 0; i < page->chart_names.count; i++)
        copies += strcmp(page->chart_names.items[i], name) == 0;
    struct words path = {0};
    words_add(&path, "%s/%zu-%s", page->charts_folder, page->section, name);
    if (copies > 1)
        words_extend(&path, "-%zu", copies);
    bool ok = chart_files_write(chart, svg, path.items[0], page->chart_formats, &page->problem);
    words_free(&path);
    return ok;
}

static void print_figure(struct page *page, const struct chart *chart, const char *svg)
{
    if (!page->has_open_charts) {
        if (page->waiting_heading)
            html_print_element(page->stream, "h3", page->waiting_heading);
        fputs("\n<div class=\"charts\">\n", page->stream);
        page->has_open_charts = true;
    }
    fprintf(page->stream, "<figure>\n%s", svg);
    if (chart->note)
        html_print_element(page->stream, "figcaption", chart->note);
    fputs("</figure>\n", page->stream);
}

void page_add_chart(struct page *page, struct chart *chart)
{
    if (!page->failed && !chart_is_empty(chart)) {
        char *svg = gnuplot_draw(chart, ++page->chart_count, &page->problem);
        page->failed = !svg || (page->charts_folder && !save_chart(page, chart, svg));
        if (svg)
            print_figure(page, chart, svg);
        free(svg);
    }
    chart_free(chart);
}
