// SPDX-License-Identifier: GPL-2.0-or-later
// A dialect is how one trace is to be read: a layout (layout.h), together with this file's
// separator and order of columns. detect.h works it out.
#pragma once

#include "tools/trace/layout.h"
#include "tools/trace/sample.h"

// It must not be moved, since `state` may point to `columns`.
struct dialect {
    const struct trace_layout *layout;
    char separator; // as for fields_split()
    struct layout_state state;

    // Of the layout `table`, or of another layout that is a table.
    struct columns columns;
    struct problem columns_text;

    // Where the layout's columns lie in a line, if a header has put them in another order.
    uint8_t places[FIELDS_MOST];
    unsigned place_count; // 0 if the columns are in the layout's own order

    bool has_issues; // the sample has a request that is issued to the device, and not only queued
    struct problem doubt; // a weak reason to think that the layout is wrong, or ""
};

// Reads the fields of a line that was cut at the dialect's separator.
static inline enum line_meaning dialect_read(const struct dialect *dialect, struct fields *fields,
                                             struct layout_state *state, struct trace_line *line)
{
    if (dialect->place_count > 0)
        fields_reorder(fields, dialect->places, dialect->place_count);
    return layout_read(dialect->layout, fields, state, line);
}
