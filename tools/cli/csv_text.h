// SPDX-License-Identifier: GPL-2.0-or-later
// Text for a CSV file. All that came from a user's file or command line goes through here.
#pragma once

#include <stdio.h>

// Prints one field, which any spreadsheet takes as text. `suffix` is ours, and follows in that
// field.
void csv_print_text(FILE *stream, const char *text, const char *suffix);
