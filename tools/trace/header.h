// SPDX-License-Identifier: GPL-2.0-or-later
// Finds a trace's header row, and works out from its names what the columns mean.
#pragma once

#include "tools/trace/layout.h"
#include "tools/trace/sample.h"

enum {
    HEADER_NAME_BYTES = 64
};

struct header {
    uint64_t line_number; // 0 if the trace has no header
    char separator;
    char names[FIELDS_MOST][HEADER_NAME_BYTES]; // as they were written, cut short if need be
    struct columns columns;                     // a unit is known only where the name gives it
    bool op_is_a_number;  // the first row of data has a number in the op column
    struct problem doubt; // what, besides units, keeps the names from settling the columns; or ""
};

// Looks among the lines before the first request, comments included.
void header_find(const struct sample *sample, struct header *header);

// Whether the header has all the column names that the layout's publisher uses, in any order and
// perhaps among others. If so, places[i] is the position of the layout's column i, and `count` is
// the number of those columns.
bool header_is_of(const struct header *header, const struct trace_layout *layout,
                  uint8_t places[FIELDS_MOST], unsigned *count);

// Whether it agrees with a layout's columns in their own order. If not, `why` says where.
bool header_agrees(const struct header *header, const struct columns *layout, struct problem *why);

// Whether it says which number marks a write, or has the name that DiskSim's files give that
// column.
bool header_settles_op(const struct header *header);

// Whether it says all that is needed to read the table. If not, `why` says what is in doubt.
bool header_is_enough(const struct header *header, struct problem *why);
