// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/documents.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "common/check.h"
#include "tools/analysis/corpus.h"
#include "tools/compare/label.h"
#include "tools/compare/sweep.h"
#include "tools/report/reproduction.h"
#include "tools/result/result.h"

enum {
    MOST_AXES = 16, // with two values each, more would be too many runs
    MOST_WARNINGS = 64,
    MOST_NAME_BYTES = 256,
    SHORT_VALUE = 24, // characters; so that one long value does not crowd out the others
};

static const char NAME_AXIS[] = "result";

static bool is_kind(struct json_object *json, const char *kind)
{
    return strcmp(json_get_text(json, "kind"), kind) == 0;
}

// The list for a file that is not a single result, or else NULL.
static struct document_list *list_for(struct documents *documents, struct json_object *json)
{
    return comparison_is_one(json)         ? &documents->comparisons
           : is_kind(json, "analysis")     ? &documents->analyses
           : is_kind(json, "corpus")       ? &documents->corpora
           : is_kind(json, "reproduction") ? &documents->reproductions
                                           : NULL;
}

static bool has_few_warnings(struct json_object *json)
{
    return json_length(json_get_array(json, "warnings")) <= MOST_WARNINGS;
}

static bool is_within_limits(struct json_object *comparison)
{
    if (comparison_axis_count(comparison) > MOST_AXES ||
        comparison_column_count(comparison) > COMPARISON_MOST_COLUMNS ||
        comparison_row_count(comparison) > SWEEP_MOST_RUNS)
        return false;
    bool ok = true;
    for (size_t i = 0; i < comparison_axis_count(comparison); i++)
        ok &= strlen(comparison_axis_name(comparison, i)) <= MOST_NAME_BYTES;
    for (size_t i = 0; i < comparison_column_count(comparison); i++)
        ok &= strlen(comparison_column_key(comparison, i)) <= MOST_NAME_BYTES;
    for (size_t i = 0; i < comparison_row_count(comparison); i++)
        ok &= has_few_warnings(comparison_row(comparison, i));
    return ok;
}

static bool check_document(struct json_object *json, bool has_list, const char *path,
                           struct problem *problem)
{
    double format = json_get_number(json, "format");
    bool is_result = json_get_object(json, "settings") != NULL;
    if (isnan(format) || !(is_result || has_list))
        return problem_set(problem,
                           "%s is not a result, a comparison or an analysis: --json of sim, vm, "
                           "log, compare or analyze writes one",
                           path);
    if (format != RESULT_FORMAT)
        return problem_set(problem, "%s has format %g, and this ssdlab reads format %d", path,
                           format, RESULT_FORMAT);
    if (is_kind(json, "reproduction"))
        return reproduction_check(json, path, problem);
    if (is_kind(json, "corpus") && json_length(json_get_array(json, "traces")) > CORPUS_MOST_TRACES)
        return problem_set(problem, "%s is past the limit of %d traces", path, CORPUS_MOST_TRACES);
    if (comparison_is_one(json) && comparison_row_count(json) == 0)
        return problem_set(problem, "%s is a comparison with no rows", path);
    if (!has_few_warnings(json) || (comparison_is_one(json) && !is_within_limits(json)))
        return problem_set(problem,
                           "%s is past the limits of %d rows, %d axes, %d columns, %d warnings a "
                           "row and %d bytes a name",
                           path, SWEEP_MOST_RUNS, MOST_AXES, COMPARISON_MOST_COLUMNS, MOST_WARNINGS,
                           MOST_NAME_BYTES);
    return true;
}

// Adds the name for file `index`. It keeps its folder only if another file has the same base name.
static void add_name(struct words *names, char *const *paths, size_t count, size_t index)
{
    const char *name = basename(paths[index]);
    for (size_t i = 0; i < count; i++)
        if (i != index && strcmp(basename(paths[i]), basename(paths[index])) == 0)
            name = paths[index];
    if (strcmp(name, "-") == 0)
        name = "standard input";
    size_t length = strlen(name);
    if (length > strlen(".json") && strcasecmp(name + length - strlen(".json"), ".json") == 0)
        length -= strlen(".json");
    words_add(names, "%.*s", (int)length, name);
}

// Makes one comparison of the single results, with a row for each, so that the rest of the report
// need only know comparisons.
static void gather_results(struct document_list *results, struct document_list *comparisons)
{
    struct json_object *comparison = comparison_create(&(struct words){0});
    struct json_object *values = comparison_add_axis(comparison, NAME_AXIS);
    for (size_t i = 0; i < results->names.count; i++) {
        struct json_object *row = comparison_add_row(comparison);
        json_add_text(values, NULL, results->names.items[i]);
        json_add_text(json_get_object(row, "values"), NAME_AXIS, results->names.items[i]);
        comparison_add_run(comparison, row, results->items[i]);
    }
    struct problem none;
    CHECK(comparison_finish(comparison, &none));
    comparisons->items[comparisons->names.count] = comparison;
    words_add(&comparisons->names, "%s",
              results->names.count == 1 ? results->names.items[0] : "Results");
}

static void free_list(struct document_list *list)
{
    for (size_t i = 0; i < list->names.count; i++)
        json_object_put(list->items[i]);
    words_free(&list->names);
}

bool documents_read(struct documents *documents, char *const *paths, size_t count,
                    struct problem *problem)
{
    *documents = (struct documents){0};
    if (count > DOCUMENTS_MOST)
        return problem_set(problem, "a report takes at most %d files", DOCUMENTS_MOST);
    struct document_list results = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        struct json_object *json = json_read(paths[i], problem);
        struct document_list *list = list_for(documents, json);
        ok = json && check_document(json, list != NULL, paths[i], problem);
        if (ok && list == &documents->reproductions && count > 1)
            ok = problem_set(problem, "%s is a reproduction, which takes a report of its own",
                             paths[i]);
        list = list ? list : &results;
        list->items[list->names.count] = json;
        add_name(&list->names, paths, count, i);
    }
    if (ok && results.names.count > 0)
        gather_results(&results, &documents->comparisons);
    free_list(&results);
    return ok;
}

void documents_free(struct documents *documents)
{
    free_list(&documents->comparisons);
    free_list(&documents->analyses);
    free_list(&documents->corpora);
    free_list(&documents->reproductions);
}

// A word such as "dwf" speaks for itself in a label. A number or "on" needs its axis's name.
static bool needs_name(const char *name, const char *value)
{
    bool is_word = isalpha((unsigned char)*value) && strcmp(value, "on") != 0 &&
                   strcmp(value, "off") != 0 && strcmp(value, "auto") != 0;
    return !is_word && strcmp(name, NAME_AXIS) != 0;
}

void documents_add_label(struct json_object *comparison, size_t row, size_t left_out,
                         enum label_size size, struct words *words)
{
    size_t count = comparison_axis_count(comparison);
    bool has_several = count - (left_out < count) > 1;
    const char *separator = "";
    words_add(words, "%s", "");
    for (size_t axis = 0; axis < count; axis++) {
        const char *name = comparison_axis_name(comparison, axis);
        const char *value = comparison_value(comparison, row, axis);
        if (axis == left_out)
            continue;
        words_extend(words, "%s", separator);
        if (needs_name(name, value))
            words_extend(words, "%s=", name);
        label_extend(words, value, size == LABEL_SHORT && has_several ? SHORT_VALUE : INT_MAX);
        separator = ", ";
    }
}
