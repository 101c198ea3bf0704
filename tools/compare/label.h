// SPDX-License-Identifier: GPL-2.0-or-later
// UTF-8 text that must fit a place.
#pragma once

#include "tools/cli/words.h"

// In characters.
int label_length(const char *text);

// Adds at most `most` characters to the last word. A longer text loses its middle, since names that
// are alike tend to differ at one end.
void label_extend(struct words *words, const char *text, int most);
