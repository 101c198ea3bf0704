// SPDX-License-Identifier: GPL-2.0-or-later
// INI files, in any encoding that common/text.h reads.
//
// A comment starts with ';' or '#', at the start of a line or after a space. A value in quotes is
// taken as it stands between them. No value continues on the next line.
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "common/problem.h"
#include "common/settings.h"

enum {
    CONFIG_MAX_LINE_BYTES = 4096,
    CONFIG_MAX_LINES = 100000
};

// The strings last only as long as the call.
struct config_entry {
    const char *section;  // "" before the first
    const char *name;     // NULL when the entry is the start of `section`
    const char *value;    // NULL when the line has only a name
    uint64_t line_number; // in the file, from 1
};

typedef bool config_handler(void *context, const struct config_entry *entry,
                            struct problem *problem);

// Calls `handler` for each entry, until it fails. Problems get the file's name and the line.
bool config_file_parse(const char *path, config_handler *handler, void *context,
                       struct problem *problem);

// Adds a file of settings to `source`. Sections are only headings; a file with no settings, or
// with two different values for one, is refused.
bool config_file_load(const char *path, struct settings_source *source, struct problem *problem);

// Writes a line that config_file_parse() reads back as this name and value.
void config_file_print_entry(FILE *stream, const char *name, const char *value);
