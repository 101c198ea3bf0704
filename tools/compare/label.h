// SPDX-License-Identifier: GPL-2.0-or-later
// Measures and shortens UTF-8 text for the cells of a table and the labels of a chart.
#pragma once

#include "tools/cli/words.h"

// The length in characters, not bytes.
int label_length(const char *text);

// Adds at most `most` characters to the last word. A longer text loses its middle, since names that
// are alike tend to differ at one end.
void label_extend(struct words *words, const char *text, int most);
