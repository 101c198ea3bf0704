// SPDX-License-Identifier: GPL-2.0-or-later
// Numbers as a spreadsheet saves them, with any country's decimal mark and thousands separator.
#pragma once

#include "common/quantity.h"

// Returns the cell with a point for its decimal sign and nothing between its thousands, for the
// parsers of common/quantity.h. "1,112" could be either of two numbers: it is 1112 if the column
// `is_large`, and otherwise 1.112. A cell that fits no such pattern comes back as it is.
struct quantity_text cell_number(const char *cell, bool is_large);
