// SPDX-License-Identifier: GPL-2.0-or-later
// The first lines of a trace, kept so that its layout can be detected before they are read.
#pragma once

#include "common/text.h"
#include "tools/trace/fields.h"

// What may stand between two fields. The space stands for any run of spaces and tabs.
#define SAMPLE_SEPARATORS " ,;\t|"

enum {
    SAMPLE_MOST_LINES = 1000
};

struct sample {
    struct text_line lines[SAMPLE_MOST_LINES]; // none is blank; the text is NULL for a bad one
    size_t count;
    struct problem first_bad;
    char *copy; // room for one line, which sample_split cuts up
};

// Starts from a zeroed sample. Call sample_free() whatever the outcome.
bool sample_take(struct sample *sample, struct text_reader *text, bool skip_bad_lines,
                 struct problem *problem);
void sample_free(struct sample *sample);

// Cuts a copy of the line into fields, which last until the next call. False if the line has
// nothing to read.
bool sample_split(const struct sample *sample, const struct text_line *line, char separator,
                  struct fields *fields);

// Whether the line is a comment, or has nothing but separators.
bool line_is_comment(const char *line);
