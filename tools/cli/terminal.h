// SPDX-License-Identifier: GPL-2.0-or-later
// Colour, wrapping, and text that came from outside.
#pragma once

#include <stdbool.h>
#include <stdio.h>

enum style {
    STYLE_PLAIN,
    STYLE_BOLD,
    STYLE_WARNING,
    STYLE_ERROR
};

// Whether `stream` is a terminal that understands escape sequences.
bool terminal_is_live(FILE *stream);

// The sequence that starts a style: "" unless `stream` is live and NO_COLOR is unset or empty.
const char *terminal_style(FILE *stream, enum style style);

// Prints text from a file or a device with its control characters, newline aside, as \xNN.
void terminal_print_text(FILE *stream, const char *text);

// Prints `text` and a newline, broken between words to fit 80 columns. The cursor is at `column`
// to begin with, and further lines are indented as far.
void terminal_print_wrapped(FILE *stream, int column, const char *text);
