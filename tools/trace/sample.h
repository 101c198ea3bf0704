// SPDX-License-Identifier: GPL-2.0-or-later
// The first lines of a trace, kept so that its layout can be detected before they are read.
#pragma once

#include "common/text.h"
#include "tools/trace/layout.h"

enum {
    SAMPLE_MOST_LINES = 1000
};

struct sample {
    struct text_line lines[SAMPLE_MOST_LINES]; // none is blank; the text is NULL for a bad one
    size_t count;
    struct problem first_bad;
};

// How a trace is to be read.
struct dialect {
    const struct trace_layout *layout;
    char separator; // as for fields_split()
    struct layout_state state;
};

// Starts from a zeroed sample. Call sample_free() whatever the outcome.
bool sample_take(struct sample *sample, struct text_reader *text, bool skip_bad_lines,
                 struct problem *problem);
void sample_free(struct sample *sample);

// Finds the layout and the separator under which most lines make sense, and fails if a second
// layout does about as well. With a `format`, only that layout is tried.
bool sample_detect(const struct sample *sample, const char *name, const char *format,
                   struct dialect *dialect, struct problem *problem);

// Whether the line is a comment, or has nothing but separators.
bool line_is_comment(const char *line);
