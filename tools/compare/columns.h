// SPDX-License-Identifier: GPL-2.0-or-later
// The figures that a comparison gathers from its results. A figure is named by its path in a
// result, such as "write_latency_ns.p99".
#pragma once

#include "tools/result/json.h"

struct column {
    const char *key;
    const char *title;   // short, for a table
    const char *caption; // in full, for a chart
    const char *measure; // a chart's axis label; the unit of a time or a size is added to it
    bool is_shown;       // in the table, when the user names no columns
};

extern const struct column standard_columns[];
extern const size_t standard_column_count;

// The standard column with this key, or one that has the key for its title and caption.
struct column column_find(const char *key);

// The value at a dotted path in any JSON, or NULL.
struct json_object *column_member(struct json_object *json, const char *path);

// NAN if the result has no number at that path, or one too large to be a measurement.
double column_value(struct json_object *result, const char *key);

struct column_unit {
    const char *name; // "us", "MiB/s"; "" for a count or a ratio
    double size;      // in the result's own unit
};

// The largest unit in which `value` is at least 1. The key's name tells the kind of unit.
struct column_unit column_unit(const char *key, double value);
