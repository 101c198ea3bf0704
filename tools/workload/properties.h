// SPDX-License-Identifier: GPL-2.0-or-later
// Java's property files, which YCSB uses, in any encoding that common/text.h reads.
//
// A name ends at '=', ':' or white space. A line that starts with '#' or '!' is a comment, and one
// that ends in a backslash goes on. Escapes are Java's, but \uXXXX must be ASCII.
#pragma once

#include "common/problem.h"

enum {
    PROPERTIES_MOST_ENTRY_BYTES = 4096,
    PROPERTIES_MOST_LINES = 100000
};

typedef bool property_handler(void *context, const char *name, const char *value,
                              struct problem *problem);

// Calls `handler` for each entry, until it fails. Problems get the file's name and the line. A file
// with no entry is refused.
bool properties_read(const char *path, property_handler *handler, void *context,
                     struct problem *problem);

// One NAME=VALUE of a command line, taken as it stands.
bool properties_read_word(const char *word, property_handler *handler, void *context,
                          struct problem *problem);
