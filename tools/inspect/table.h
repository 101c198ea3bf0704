// SPDX-License-Identifier: GPL-2.0-or-later
// Prints a table row by row, as text, CSV or JSON. A map can have a billion rows, so none is kept.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum table_format {
    TABLE_TEXT,
    TABLE_CSV,
    TABLE_JSON, // an array of objects, with a row on each line
};

// Fill in the first two. Then begin the table, give it its cells row by row, and end it.
struct table {
    FILE *stream;
    enum table_format format;

    const char *const *titles; // ends with NULL
    size_t column;             // of the next cell
    uint64_t rows;             // that are complete
};

void table_begin(struct table *table, const char *const *titles);
void table_end(struct table *table);

void table_add_count(struct table *table, uint64_t count);
void table_add_text(struct table *table, const char *text);
void table_add_nothing(struct table *table);
