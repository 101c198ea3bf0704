// SPDX-License-Identifier: GPL-2.0-or-later
// A comparison as text.
#pragma once

#include <stdio.h>

#include "tools/result/json.h"

// For people: the table, then what its warnings mean.
void table_print(FILE *stream, struct json_object *comparison);
void table_print_warnings(FILE *stream, struct json_object *comparison);
