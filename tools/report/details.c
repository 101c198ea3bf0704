// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/details.h"

#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "tools/report/html.h"
#include "tools/report/tables.h"
#include "tools/result/result.h"

enum {
    MOST_MEMBERS = 200
};

// The members of a result that say what was run.
static const char *const groups[] = {"sim", "vm", "serve", "workload", "settings"};

// These are what came out, and have a table of their own.
static bool is_outcome(const char *group, const char *name)
{
    return strcmp(group, "workload") == 0 &&
           (strcmp(name, "run") == 0 || strcmp(name, "load") == 0);
}

static int by_name(const void *first, const void *second)
{
    return strcmp(*(char *const *)first, *(char *const *)second);
}

static void list_members(const struct curve_sources *results, const char *group,
                         struct words *names)
{
    for (size_t i = 0; i < results->labels.count; i++) {
        struct json_object *object = json_get_object(results->items[i], group);
        if (!object)
            continue;
        struct json_object_iter member;
        json_object_object_foreachC(object, member)
        {
            bool is_new = names->count < MOST_MEMBERS && !is_outcome(group, member.key);
            for (size_t n = 0; is_new && n < names->count; n++)
                is_new = strcmp(names->items[n], member.key) != 0;
            if (is_new)
                words_add(names, "%s", member.key);
        }
    }
    if (names->count > 0)
        qsort(names->items, names->count, sizeof *names->items, by_name);
}

static const char *value_of(struct json_object *result, const char *group, const char *name)
{
    struct json_object *value = json_object_object_get(json_get_object(result, group), name);
    if (json_object_is_type(value, json_type_string))
        return json_object_get_string(value);
    return value ? json_object_to_json_string_ext(value, JSON_C_TO_STRING_NOSLASHESCAPE) : "-";
}

static bool differs(const struct curve_sources *results, const char *group, const char *name)
{
    struct words first = {0};
    words_add(&first, "%s", value_of(results->items[0], group, name));
    bool is_same = true;
    for (size_t i = 1; i < results->labels.count; i++)
        is_same &= strcmp(first.items[0], value_of(results->items[i], group, name)) == 0;
    words_free(&first);
    return !is_same;
}

static void begin_settings(FILE *stream, const struct curve_sources *results, bool differing)
{
    fputs(differing ? "<details open>" : "<details>", stream);
    html_print_element(stream, "summary",
                       differing                   ? "Settings that differ"
                       : results->labels.count > 1 ? "Settings in common"
                                                   : "Settings");
    tables_begin(stream);
    tables_print_title(stream, "name", "", false);
    for (size_t i = 0; i < (differing ? results->labels.count : 1); i++)
        tables_print_title(stream, differing ? results->labels.items[i] : "value", "", false);
}

static void print_settings(FILE *stream, const struct curve_sources *results, bool differing)
{
    size_t rows = 0;
    for (size_t g = 0; g < COUNT_OF(groups); g++) {
        struct words names = {0};
        list_members(results, groups[g], &names);
        for (size_t n = 0; n < names.count; n++) {
            if (differs(results, groups[g], names.items[n]) != differing)
                continue;
            if (rows == 0)
                begin_settings(stream, results, differing);
            tables_begin_row(stream, rows++);
            fprintf(stream, "<th>%s%s", g + 1 < COUNT_OF(groups) ? groups[g] : "",
                    g + 1 < COUNT_OF(groups) ? "." : "");
            html_print_text(stream, names.items[n]);
            fputs("</th>", stream);
            for (size_t i = 0; i < (differing ? results->labels.count : 1); i++)
                tables_print_cell(stream, value_of(results->items[i], groups[g], names.items[n]),
                                  false);
        }
        words_free(&names);
    }
    if (rows > 0) {
        tables_end(stream);
        fputs("</details>\n", stream);
    }
}

// What the run itself prints with --details.
static void print_summary(FILE *stream, struct json_object *result, const char *label)
{
    char *text;
    size_t bytes;
    FILE *memory = open_memstream(&text, &bytes);
    CHECK(memory);
    result_print_summary(memory, result);
    result_print_details(memory, result);
    CHECK(fclose(memory) == 0);
    fputs("<details><summary>Summary, streams and histograms", stream);
    fputs(*label ? " of " : "", stream);
    html_print_text(stream, label);
    fputs("</summary>", stream);
    html_print_element(stream, "pre", text);
    fputs("</details>\n", stream);
    free(text);
}

void details_print(FILE *stream, const struct curve_sources *results)
{
    if (results->labels.count == 0)
        return;
    html_print_element(stream, "h3", "Details");
    print_settings(stream, results, true);
    print_settings(stream, results, false);
    for (size_t i = 0; i < results->labels.count; i++)
        print_summary(stream, results->items[i], results->labels.items[i]);
}
