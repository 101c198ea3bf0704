// SPDX-License-Identifier: GPL-2.0-or-later
// Figures rounded for people to read. NAN, and anything else out of range, gives "-".
#pragma once

#include "common/quantity.h"
#include "ftl/stats/stats.h"

struct quantity_text figure_size(double bytes);               // "3.50 GiB"
struct quantity_text figure_time(double ns);                  // "63.8 us"
struct quantity_text figure_number(double value, int digits); // with that many after the point

// A member of a result's `nand_bytes_by_cause`. With PROGRAM_CAUSES itself it is the last one, for
// the bytes whose cause is not known.
struct cause_name figure_program_cause(unsigned cause);
