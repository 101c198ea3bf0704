// SPDX-License-Identifier: GPL-2.0-or-later
// A comparison as CSV: a line for each row, in the results' own units.
#pragma once

#include "tools/compare/comparison.h"

// With no `columns` it has all the standard ones. `path` is as in tools/cli/output_file.h.
bool csv_write(struct json_object *comparison, const struct words *columns, const char *path,
               struct problem *problem);
