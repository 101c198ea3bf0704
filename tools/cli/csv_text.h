// SPDX-License-Identifier: GPL-2.0-or-later
// Text for a CSV file. Any text that came from a user's file or command line must go through here,
// since a spreadsheet would run a field that looks like a formula.
#pragma once

#include <stdio.h>

// Prints one field, quoted so that any spreadsheet takes it as text. `suffix` ends the same field
// and is not escaped, so it must be our own text.
void csv_print_text(FILE *stream, const char *text, const char *suffix);
