// SPDX-License-Identifier: GPL-2.0-or-later
// The sections of a report for what `ssdlab analyze` wrote.
#pragma once

#include "tools/report/documents.h"
#include "tools/report/page.h"

void analyses_add_section(struct page *page, const char *title, struct json_object *analysis);

// Several traces' figures in one table, and their main curves in the same charts.
void analyses_add_overview(struct page *page, const char *title,
                           const struct document_list *analyses);

// The traces of a corpus in one table, and how their figures are spread.
void analyses_add_corpus(struct page *page, const char *title, struct json_object *corpus);
