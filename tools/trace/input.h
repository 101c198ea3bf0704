// SPDX-License-Identifier: GPL-2.0-or-later
// A trace's file as lines of text: decompressed, decoded, and readable more than once. A pipe that
// must be read again is copied to a temporary file during the first pass.
#pragma once

#include "common/text.h"
#include "tools/trace/blktrace.h"
#include "tools/trace/unpack.h"

struct input {
    const char *name; // for messages
    int descriptor;
    off_t start; // where a pass begins in it
    int copy;    // a temporary file that gets what is read from a pipe, or -1
    struct unpacker *unpacker;
    bool is_blktrace; // the lines are made from binary events
    struct blktrace blktrace;
    struct text_reader *text; // read the lines from here
};

// "-" is standard input. Call input_close() whatever the outcome, and do not move the input.
bool input_open(struct input *input, const char *path, bool rereads, struct problem *problem);
void input_close(struct input *input);

// After the last line, goes back to the first.
bool input_rewind(struct input *input, struct problem *problem);
