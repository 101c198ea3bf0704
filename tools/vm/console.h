// SPDX-License-Identifier: GPL-2.0-or-later
// The guest kernel's messages, kept to explain a run that went wrong.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum {
    CONSOLE_LINES = 40,
    CONSOLE_LINE_BYTES = 200,
};

// Starts zeroed.
struct console {
    char lines[CONSOLE_LINES][CONSOLE_LINE_BYTES]; // the latest lines, in a ring
    size_t ended_lines;                            // complete lines so far
    size_t column;                                 // bytes kept of the current line
    char panic[CONSOLE_LINE_BYTES];                // the kernel's reason, if it gave one
    bool powered_off;                              // the kernel has said that it is powering off
};

// Takes the next bytes from the guest's serial port, in pieces of any size.
void console_feed(struct console *console, const char *bytes, size_t count);

// Prints the last lines, if there are any, safely for a terminal.
void console_print(const struct console *console, FILE *stream);
