// SPDX-License-Identifier: GPL-2.0-or-later
// What a calibration hands over: the drive as an INI file, and measured against predicted.
#pragma once

#include "tools/calibrate/search.h"
#include "tools/result/json.h"

// It depends on the fitted rows alone.
void verdict_print_drive(FILE *stream, const struct question *question,
                         const struct answer *answer);

void verdict_print_rows(FILE *stream, const struct question *question, const struct answer *answer);

struct json_object *verdict_json(const struct question *question, const struct answer *answer);
