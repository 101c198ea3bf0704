// SPDX-License-Identifier: GPL-2.0-or-later
// A comparison as JSON, which docs/reference/compare.md describes. The table, the CSV and the
// report are all made from it, so one read from a file serves as well as a fresh one.
#pragma once

#include "tools/cli/words.h"
#include "tools/result/json.h"

enum {
    COMPARISON_FORMAT = 1,
    COMPARISON_MOST_COLUMNS = 64,
    // A larger comparison holds no whole results, which would make it too large to read back.
    COMPARISON_MOST_RESULTS = 256,
};

// Building one: create it, add its axes, add each row with its runs, and finish it.
// `columns` are the user's choice for the table; with none it gets the usual ones.
struct json_object *comparison_create(const struct words *columns);

// Returns the array that takes the axis's values.
struct json_object *comparison_add_axis(struct json_object *comparison, const char *name);

// The caller fills the row's object "values", which has a member for each axis.
struct json_object *comparison_add_row(struct json_object *comparison);

// Returns the run's object, for the caller to describe it. `result` is NULL if the run has none.
struct json_object *comparison_add_run(struct json_object *comparison, struct json_object *row,
                                       struct json_object *result);

// A row has each code once, with its first message and the number of runs that it concerns.
void comparison_warn(struct json_object *row, const char *code, const char *message);

// Works out the means and the spreads. Fails if no run has a column that the user chose.
bool comparison_finish(struct json_object *comparison, struct problem *problem);

// Reading one. These take any JSON, and give 0, "", NAN or NULL for what it lacks.
bool comparison_is_one(struct json_object *json);
size_t comparison_axis_count(struct json_object *comparison);
const char *comparison_axis_name(struct json_object *comparison, size_t axis);
size_t comparison_row_count(struct json_object *comparison);
struct json_object *comparison_row(struct json_object *comparison, size_t row);
const char *comparison_value(struct json_object *comparison, size_t row, size_t axis);
size_t comparison_column_count(struct json_object *comparison);
const char *comparison_column_key(struct json_object *comparison, size_t column);

// `statistic` is "mean", "stdev", "min", "max" or "count".
double comparison_figure(struct json_object *comparison, size_t row, const char *key,
                         const char *statistic);

// The most runs that any row has.
size_t comparison_repeats(struct json_object *comparison);

// Adds one word, such as "placement=dwf gc=greedy".
void comparison_add_label(struct json_object *comparison, size_t row, struct words *words);

// Adds two words for each code that any row is warned of: the code, and its message. If rows have
// different messages, it is the first row's, after that row's label.
void comparison_list_warnings(struct json_object *comparison, struct words *words);

// For a report: changes each value `auto` to what it stood for in its row, as in "greedy (auto)".
void comparison_name_values_in_effect(struct json_object *comparison);
