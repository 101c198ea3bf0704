// SPDX-License-Identifier: GPL-2.0-or-later
// The member `explain` of a result, which explain=on adds. docs/reference/explain.md describes it.
#pragma once

#include <stdio.h>

#include "hostif/logs/vendor_format.h"
#include "tools/result/json.h"

// explanation.c: adds the member from the change between two snapshots, if that has an explanation.
void explanation_add(struct json_object *result, const struct snapshot *change);

// findings.c: fills in its few sentences on what costs most, from the rest of the result.
void explanation_add_findings(struct json_object *result);

// findings.c: takes out what an explanation says of time, for a result whose times mean nothing.
void explanation_drop_times(struct json_object *result);

// explanation_text.c: prints its tables and its findings. The result need not be trusted.
void explanation_print(FILE *stream, struct json_object *result);
