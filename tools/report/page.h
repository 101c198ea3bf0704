// SPDX-License-Identifier: GPL-2.0-or-later
// The report's HTML page, as it is written from top to bottom.
#pragma once

#include "common/problem.h"
#include "tools/report/chart.h"

struct page {
    FILE *stream;
    const char *charts_folder; // gets each chart as a file too; or NULL
    unsigned chart_formats;    // as tools/report/chart_files.h has them
    size_t section;            // the number of the current section, from 1
    size_t chart_count;
    struct words chart_names;    // of this section, so that each file gets its own
    const char *waiting_heading; // to be printed before the next chart, if one comes
    bool has_open_charts;        // the HTML element that holds a group of charts is open
    bool failed;                 // then the problem says why, and no more charts are drawn
    struct problem problem;
};

// Prints the top of the page. `sections` has the titles of the sections to come, for a table of
// contents.
void page_begin(struct page *page, const char *title, const struct words *sections);
void page_end(struct page *page);

// A link to the section that has this number.
void page_print_link(struct page *page, size_t section, const char *title);

void page_begin_section(struct page *page, const char *title);

// Charts flow in columns until the next heading or the end. A heading appears only if a chart does,
// and may be NULL.
void page_begin_charts(struct page *page, const char *heading);
void page_end_charts(struct page *page);

// Draws the chart, unless it is empty, and frees it.
void page_add_chart(struct page *page, struct chart *chart);
