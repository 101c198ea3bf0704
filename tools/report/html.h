// SPDX-License-Identifier: GPL-2.0-or-later
// Text for HTML and SVG. All that came from a user's file or command line goes through here.
#pragma once

#include <stdio.h>

// Safe between tags and inside a quoted attribute. What XML cannot hold becomes U+FFFD.
void html_print_text(FILE *stream, const char *text);

// <tag>text</tag>. `tag` is ours, and may have attributes.
void html_print_element(FILE *stream, const char *tag, const char *text);
