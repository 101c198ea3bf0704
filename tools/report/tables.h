// SPDX-License-Identifier: GPL-2.0-or-later
// The tables of a report.
#pragma once

#include <stdio.h>

#include "tools/result/json.h"

// A command line, from an array of its words; nothing for an empty one.
void tables_print_command(FILE *stream, struct json_object *words);

// The table of `ssdlab compare`, and what its warnings mean.
void tables_print_comparison(FILE *stream, struct json_object *comparison);

void tables_print_warning(FILE *stream, const char *code, const char *message);

// A table is begun, given its titles, then its rows, and ended.
void tables_begin(FILE *stream);
void tables_print_title(FILE *stream, const char *title, const char *unit, bool is_number);
void tables_begin_row(FILE *stream, size_t row);
void tables_print_cell(FILE *stream, const char *text, bool is_number);
void tables_end(FILE *stream);
