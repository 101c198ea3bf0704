// SPDX-License-Identifier: GPL-2.0-or-later
// An analysis for people to read: a part of each table, and then the verdicts.
#pragma once

#include <stdio.h>

#include "tools/result/json.h"

void analysis_print(FILE *stream, struct json_object *analysis);
