// SPDX-License-Identifier: GPL-2.0-or-later
// Figures rounded for people to read. NAN, and anything else out of range, gives "-".
#pragma once

#include "common/quantity.h"
#include "ftl/stats/stats.h"
#include "tools/result/json.h"

struct quantity_text figure_size(double bytes);               // "3.50 GiB"
struct quantity_text figure_time(double ns);                  // "63.8 us"
struct quantity_text figure_number(double value, int digits); // with that many after the point

// A member of a result's `nand_bytes_by_cause`. With PROGRAM_CAUSES itself it is the last one, for
// the bytes whose cause is not known.
struct cause_name figure_program_cause(unsigned cause);

// A result's WA as a sum, "host data 1.00 + GC 3.22". Each term is a cause's bytes over those that
// the host wrote. It is empty if there is no such figure.
struct causes_text {
    char text[512];
};
struct causes_text figure_causes(struct json_object *result, int digits);
