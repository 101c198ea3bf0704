// SPDX-License-Identifier: GPL-2.0-or-later
// Verdicts on the five rules of He et al., from the figures of an analysis. The paper draws no
// lines between keeping a rule and breaking it: those here are ours, and docs/reference/analysis.md
// lists them.
#pragma once

#include "tools/result/json.h"

// Adds the member "rules", with a row for each rule whose metric is there.
void rules_judge(struct json_object *analysis);

// The first row of an array that has this value under `key`, or NULL.
struct json_object *analysis_find_row(struct json_object *rows, const char *key, double value);
