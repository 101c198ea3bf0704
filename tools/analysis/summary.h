// SPDX-License-Identifier: GPL-2.0-or-later
// An analysis for people to read: a part of each table, and then the verdicts.
#pragma once

#include <stdio.h>

#include "tools/result/json.h"

void analysis_print(FILE *stream, struct json_object *analysis);

// A line for each trace of a corpus, and a part of each spread.
void corpus_print(FILE *stream, struct json_object *corpus);

// Each trace's warnings, under its name.
void corpus_print_warnings(FILE *stream, struct json_object *corpus);
