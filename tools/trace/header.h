// SPDX-License-Identifier: GPL-2.0-or-later
// A trace's header row. Columns are read by their place, so a header only serves as a check.
#pragma once

#include "tools/trace/layout.h"

// Fails if the row has something else where the layout has the offset or the length.
bool header_check(const struct fields *header, const struct trace_layout *layout,
                  struct problem *problem);
