// SPDX-License-Identifier: GPL-2.0-or-later
// Figures rounded for people to read. NAN, and anything else out of range, gives "-".
#pragma once

#include "common/quantity.h"

struct quantity_text figure_size(double bytes);               // "3.50 GiB"
struct quantity_text figure_time(double ns);                  // "63.8 us"
struct quantity_text figure_number(double value, int digits); // with that many after the point
