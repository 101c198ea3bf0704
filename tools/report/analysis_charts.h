// SPDX-License-Identifier: GPL-2.0-or-later
// The charts of an analysis.
#pragma once

#include "tools/report/curves.h"

void analysis_charts_add(struct page *page, struct json_object *analysis);

// One curve for each analysis in a chart.
void analysis_charts_add_overview(struct page *page, const struct curve_sources *analyses);

// From the member "summary" of a corpus.
void analysis_charts_add_corpus(struct page *page, struct json_object *summary);
