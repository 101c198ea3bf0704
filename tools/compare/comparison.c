// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/comparison.h"

#include <math.h>
#include <string.h>

#include "common/check.h"
#include "tools/compare/columns.h"

enum {
    MOST_CODES = 64 // more than there are, unless a file was made by hand
};

static const char KIND[] = "comparison";

static size_t count_of(struct json_object *parent, const char *key)
{
    return json_length(json_get_array(parent, key));
}

// Counters keep all their digits.
static void add_number(struct json_object *parent, const char *key, double value)
{
    if (value >= 0 && value < 0x1p64 && value == floor(value))
        json_add_count(parent, key, (uint64_t)value);
    else
        json_add_real(parent, key, value);
}

struct json_object *comparison_create(const struct words *columns)
{
    struct json_object *comparison = json_object_new_object();
    CHECK(comparison);
    json_add_count(comparison, "format", COMPARISON_FORMAT);
    json_add_text(comparison, "kind", KIND);
    json_add_array(comparison, "axes");
    struct json_object *chosen = json_add_array(comparison, "columns");
    for (size_t i = 0; i < columns->count; i++)
        json_add_text(chosen, NULL, columns->items[i]);
    json_add_array(comparison, "rows");
    return comparison;
}

struct json_object *comparison_add_axis(struct json_object *comparison, const char *name)
{
    struct json_object *axis = json_add_object(json_get_array(comparison, "axes"), NULL);
    json_add_text(axis, "name", name);
    return json_add_array(axis, "values");
}

struct json_object *comparison_add_row(struct json_object *comparison)
{
    if (comparison_row_count(comparison) == COMPARISON_MOST_RESULTS)
        for (size_t i = 0; i < COMPARISON_MOST_RESULTS; i++)
            json_object_object_del(comparison_row(comparison, i), "result");
    struct json_object *row = json_add_object(json_get_array(comparison, "rows"), NULL);
    json_add_object(row, "values");
    json_add_object(row, "figures");
    json_add_array(row, "warnings");
    json_add_array(row, "runs");
    return row;
}

static struct json_object *find_warning(struct json_object *row, const char *code)
{
    for (size_t i = 0; i < count_of(row, "warnings"); i++)
        if (strcmp(json_get_text(json_get_item(row, "warnings", i), "code"), code) == 0)
            return json_get_item(row, "warnings", i);
    return NULL;
}

void comparison_warn(struct json_object *row, const char *code, const char *message)
{
    struct json_object *warning = find_warning(row, code);
    if (warning) {
        add_number(warning, "runs", json_get_number(warning, "runs") + 1);
        return;
    }
    warning = json_add_object(json_get_array(row, "warnings"), NULL);
    json_add_text(warning, "code", code);
    json_add_text(warning, "message", message);
    json_add_count(warning, "runs", 1);
}

static void add_figure(struct json_object *figures, struct json_object *result, const char *key)
{
    double value = column_value(result, key);
    if (!isnan(value))
        add_number(figures, key, value);
}

// Notes in a row what each axis value `auto` resolved to. A large comparison drops its rows'
// results, so this could not be looked up later.
static void note_values_in_effect(struct json_object *row, struct json_object *result)
{
    struct json_object *values = json_get_object(row, "values");
    struct json_object *settings = json_get_object(result, "settings");
    if (!values || !settings)
        return;
    json_object_object_foreach(values, name, value)
    {
        const char *given = json_object_get_string(value);
        const char *in_effect = json_object_get_string(json_object_object_get(settings, name));
        if (!given || !in_effect || strcasecmp(given, "auto") != 0 ||
            strcmp(in_effect, "auto") == 0)
            continue;
        struct json_object *noted = json_get_object(row, "in_effect");
        json_add_text(noted ? noted : json_add_object(row, "in_effect"), name, in_effect);
    }
}

void comparison_name_values_in_effect(struct json_object *comparison)
{
    for (size_t i = 0; i < comparison_row_count(comparison); i++) {
        struct json_object *row = comparison_row(comparison, i);
        note_values_in_effect(row, json_get_object(row, "result"));
        for (size_t axis = 0; axis < comparison_axis_count(comparison); axis++) {
            const char *name = comparison_axis_name(comparison, axis);
            const char *in_effect = json_get_text(json_get_object(row, "in_effect"), name);
            if (!*in_effect || !json_get_object(row, "values"))
                continue;
            struct words text = {0};
            words_add(&text, "%s (auto)", in_effect);
            json_add_text(json_get_object(row, "values"), name, text.items[0]);
            words_free(&text);
        }
    }
}

struct json_object *comparison_add_run(struct json_object *comparison, struct json_object *row,
                                       struct json_object *result)
{
    struct json_object *run = json_add_object(json_get_array(row, "runs"), NULL);
    struct json_object *figures = json_add_object(run, "figures");
    for (size_t i = 0; i < standard_column_count; i++)
        add_figure(figures, result, standard_columns[i].key);
    for (size_t i = 0; i < comparison_column_count(comparison); i++)
        add_figure(figures, result, comparison_column_key(comparison, i));
    for (size_t i = 0; i < count_of(result, "warnings"); i++) {
        struct json_object *warning = json_get_item(result, "warnings", i);
        comparison_warn(row, json_get_text(warning, "code"), json_get_text(warning, "message"));
    }
    note_values_in_effect(row, result);
    if (result && !json_get_object(row, "result") &&
        comparison_row_count(comparison) <= COMPARISON_MOST_RESULTS)
        CHECK(json_object_object_add(row, "result", json_object_get(result)) == 0);
    return run;
}

static struct json_object *figures_of_run(struct json_object *row, size_t run)
{
    return json_get_object(json_get_item(row, "runs", run), "figures");
}

// Adds a figure's mean, standard deviation and range over a row's runs. Welford's method gives
// equal values a deviation of exactly 0.
static void summarise(struct json_object *row, const char *key)
{
    double count = 0;
    double mean = 0;
    double squares = 0;
    double least = INFINITY;
    double most = -INFINITY;
    for (size_t i = 0; i < count_of(row, "runs"); i++) {
        double value = json_get_number(figures_of_run(row, i), key);
        if (isnan(value))
            continue;
        double step = value - mean;
        mean += step / ++count;
        squares += step * (value - mean);
        least = fmin(least, value);
        most = fmax(most, value);
    }
    if (count == 0)
        return;
    struct json_object *summary = json_add_object(json_get_object(row, "figures"), key);
    add_number(summary, "mean", mean);
    add_number(summary, "stdev", count > 1 ? sqrt(squares / (count - 1)) : NAN);
    add_number(summary, "min", least);
    add_number(summary, "max", most);
    add_number(summary, "count", count);
}

// Warns if every seed gave the same figures, since a deviation of 0 would pass for a precise
// measurement.
static void check_seeds(struct json_object *row)
{
    size_t count = count_of(row, "runs");
    for (size_t i = 1; i < count; i++)
        if (!json_object_equal(figures_of_run(row, 0), figures_of_run(row, i)))
            return;
    for (size_t i = 0; count > 1 && i < count && json_object_object_length(figures_of_run(row, i));
         i++)
        comparison_warn(row, "seed_no_effect",
                        "every seed gave the same figures, so their spread says nothing.");
}

static bool any_row_has(struct json_object *comparison, const char *key)
{
    for (size_t row = 0; row < comparison_row_count(comparison); row++)
        if (!isnan(comparison_figure(comparison, row, key, "mean")))
            return true;
    return false;
}

bool comparison_finish(struct json_object *comparison, struct problem *problem)
{
    size_t chosen = comparison_column_count(comparison);
    for (size_t r = 0; r < comparison_row_count(comparison); r++) {
        struct json_object *row = comparison_row(comparison, r);
        for (size_t i = 0; i < standard_column_count; i++)
            summarise(row, standard_columns[i].key);
        for (size_t i = 0; i < chosen; i++)
            summarise(row, comparison_column_key(comparison, i));
        check_seeds(row);
    }
    for (size_t i = 0; chosen == 0 && i < standard_column_count; i++)
        if (standard_columns[i].is_shown && any_row_has(comparison, standard_columns[i].key))
            json_add_text(json_get_array(comparison, "columns"), NULL, standard_columns[i].key);
    for (size_t i = 0; i < chosen && any_row_has(comparison, "host_bytes_written"); i++) {
        const char *key = comparison_column_key(comparison, i);
        if (!any_row_has(comparison, key))
            return problem_set(problem,
                               "--columns: no result has a number at '%s'; name a key of the JSON, "
                               "such as write_latency_ns.p99",
                               key);
    }
    return true;
}

bool comparison_is_one(struct json_object *json)
{
    return strcmp(json_get_text(json, "kind"), KIND) == 0;
}

size_t comparison_axis_count(struct json_object *comparison)
{
    return count_of(comparison, "axes");
}

const char *comparison_axis_name(struct json_object *comparison, size_t axis)
{
    return json_get_text(json_get_item(comparison, "axes", axis), "name");
}

size_t comparison_row_count(struct json_object *comparison)
{
    return count_of(comparison, "rows");
}

struct json_object *comparison_row(struct json_object *comparison, size_t row)
{
    return json_get_item(comparison, "rows", row);
}

const char *comparison_value(struct json_object *comparison, size_t row, size_t axis)
{
    return json_get_text(json_get_object(comparison_row(comparison, row), "values"),
                         comparison_axis_name(comparison, axis));
}

size_t comparison_column_count(struct json_object *comparison)
{
    return count_of(comparison, "columns");
}

const char *comparison_column_key(struct json_object *comparison, size_t column)
{
    struct json_object *key = json_get_item(comparison, "columns", column);
    return json_object_is_type(key, json_type_string) ? json_object_get_string(key) : "";
}

double comparison_figure(struct json_object *comparison, size_t row, const char *key,
                         const char *statistic)
{
    struct json_object *figures = json_get_object(comparison_row(comparison, row), "figures");
    return column_value(json_get_object(figures, key), statistic);
}

size_t comparison_repeats(struct json_object *comparison)
{
    size_t most = 0;
    for (size_t row = 0; row < comparison_row_count(comparison); row++) {
        size_t count = count_of(comparison_row(comparison, row), "runs");
        most = count > most ? count : most;
    }
    return most;
}

void comparison_add_label(struct json_object *comparison, size_t row, struct words *words)
{
    words_add(words, "%s", "");
    for (size_t axis = 0; axis < comparison_axis_count(comparison); axis++)
        words_extend(words, "%s%s=%s", axis ? " " : "", comparison_axis_name(comparison, axis),
                     comparison_value(comparison, row, axis));
}

static void list_warning(struct json_object *comparison, size_t first_row,
                         struct json_object *warning, struct words *words)
{
    const char *code = json_get_text(warning, "code");
    const char *message = json_get_text(warning, "message");
    for (size_t i = 0; i < words->count; i += 2)
        if (strcmp(words->items[i], code) == 0)
            return;
    words_add(words, "%s", code);
    for (size_t row = first_row + 1; row < comparison_row_count(comparison); row++) {
        struct json_object *other = find_warning(comparison_row(comparison, row), code);
        if (other && strcmp(json_get_text(other, "message"), message) != 0) {
            comparison_add_label(comparison, first_row, words);
            words_extend(words, " (one of several rows): %s", message);
            return;
        }
    }
    words_add(words, "%s", message);
}

void comparison_list_warnings(struct json_object *comparison, struct words *words)
{
    for (size_t r = 0; r < comparison_row_count(comparison); r++) {
        struct json_object *row = comparison_row(comparison, r);
        for (size_t i = 0; i < count_of(row, "warnings") && words->count < 2 * MOST_CODES; i++)
            list_warning(comparison, r, json_get_item(row, "warnings", i), words);
    }
}
