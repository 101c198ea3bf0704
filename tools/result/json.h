// SPDX-License-Identifier: GPL-2.0-or-later
// Building, reading and writing JSON with json-c, the same way in every command.
#pragma once

#include <json-c/json.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/problem.h"

enum {
    JSON_MAX_FILE_BYTES = 64 << 20,
    // No comparison within that size has more. In memory each takes far more room than in the file.
    JSON_MOST_CONTAINERS = 600000,
    JSON_MOST_VALUES = 5000000,
};

// Each adds a value under `key` to an object or, with a NULL key, to the end of an array.
struct json_object *json_add_object(struct json_object *parent, const char *key);
struct json_object *json_add_array(struct json_object *parent, const char *key);
void json_add_null(struct json_object *parent, const char *key);
void json_add_count(struct json_object *parent, const char *key, uint64_t count);
// To nine significant digits; null unless finite.
void json_add_real(struct json_object *parent, const char *key, double real);
// Null if `bottom` is zero: a ratio with nothing under it has no value.
void json_add_ratio(struct json_object *parent, const char *key, double top, double bottom);
// Bytes that are not UTF-8 become U+FFFD.
void json_add_text(struct json_object *parent, const char *key, const char *text);

// These take anything as `parent`, NULL included, and give NAN, "" or NULL for a member that is
// missing or of another type.
double json_get_number(struct json_object *parent, const char *key);
const char *json_get_text(struct json_object *parent, const char *key);
struct json_object *json_get_object(struct json_object *parent, const char *key);
struct json_object *json_get_array(struct json_object *parent, const char *key);

// 0 for anything but an array.
size_t json_length(struct json_object *array);
// An item of the array that is the member `key`; NULL if there is no such array, or it is shorter.
struct json_object *json_get_item(struct json_object *parent, const char *key, size_t index);

// One object or array and nothing else, from a string or from a user's file ("-" is standard
// input). `name` is for messages.
struct json_object *json_parse(const char *name, const char *text, struct problem *problem);
struct json_object *json_read(const char *path, struct problem *problem);

// Writes as tools/cli/output_file.h describes: a member a line, and a table's row on one line.
bool json_write(struct json_object *json, const char *path, struct problem *problem);
