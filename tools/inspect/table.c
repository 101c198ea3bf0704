// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/inspect/table.h"

#include <inttypes.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/cli/csv_text.h"
#include "tools/cli/terminal.h"
#include "tools/result/json.h"

enum {
    TEXT_COLUMNS_LEAST = 9
};

// Prints what stands before a cell whose text is so long.
static void cell_begin(const struct table *table, size_t length)
{
    const char *title = table->titles[table->column];
    size_t width = max_u64(strlen(title), TEXT_COLUMNS_LEAST);
    if (table->format == TABLE_TEXT)
        fprintf(table->stream, "%*s", (int)(width - min_u64(width, length)) + (table->column > 0),
                "");
    else if (table->format == TABLE_CSV)
        fputs(table->column ? "," : "", table->stream);
    else
        fprintf(table->stream, "%s\"%s\": ",
                table->column ? ", "
                : table->rows ? ",\n    {"
                              : "\n    {",
                title);
}

static void cell_end(struct table *table)
{
    if (table->titles[++table->column])
        return;
    fputc(table->format == TABLE_JSON ? '}' : '\n', table->stream);
    table->column = 0;
    table->rows++;
}

static void cell_add(struct table *table, const char *text)
{
    cell_begin(table, strlen(text));
    fputs(text, table->stream);
    cell_end(table);
}

void table_begin(struct table *table, const char *const *titles)
{
    *table = (struct table){table->stream, table->format, titles, 0, 0};
    if (table->format == TABLE_JSON)
        fputc('[', table->stream);
    while (table->format != TABLE_JSON && table->rows == 0)
        cell_add(table, titles[table->column]);
}

void table_end(struct table *table)
{
    CHECK(table->column == 0);
    if (table->format == TABLE_JSON)
        fputs("\n  ]", table->stream);
}

void table_add_count(struct table *table, uint64_t count)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, count);
    cell_add(table, text);
}

void table_add_text(struct table *table, const char *text)
{
    cell_begin(table, strlen(text));
    if (table->format == TABLE_TEXT) {
        terminal_print_text(table->stream, text);
    } else if (table->format == TABLE_CSV) {
        csv_print_text(table->stream, text, "");
    } else {
        struct json_object *string = check_memory(json_object_new_string(text));
        fputs(json_object_to_json_string(string), table->stream);
        json_object_put(string);
    }
    cell_end(table);
}

void table_add_nothing(struct table *table)
{
    static const char *const nothings[] = {
        [TABLE_TEXT] = "-", [TABLE_CSV] = "", [TABLE_JSON] = "null"};
    cell_add(table, nothings[table->format]);
}
