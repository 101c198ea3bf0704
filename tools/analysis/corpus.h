// SPDX-License-Identifier: GPL-2.0-or-later
// A corpus is the analyses of several traces, with the distribution of each figure over them. Most
// figures of Yadgar et al. are such distributions. docs/reference/analysis.md describes the JSON.
#pragma once

#include "tools/result/json.h"

enum {
    CORPUS_MOST_TRACES = 200 // so that the JSON can be read back
};

// Add each trace's analysis to its array "traces", and then summarize it.
struct json_object *corpus_create(void);
void corpus_summarize(struct json_object *corpus);
