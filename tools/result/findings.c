// SPDX-License-Identifier: GPL-2.0-or-later
// The few sentences that end an explanation. Each states a figure of the result.
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "ftl/insight/sources.h"
#include "tools/result/explanation.h"
#include "tools/result/figure.h"

struct finder {
    struct json_object *result, *explain;
    double written, copied; // by all the owners
};

__attribute__((format(printf, 2, 3))) static void say(const struct finder *finder,
                                                      const char *format, ...)
{
    char sentence[512];
    va_list values;
    va_start(values, format);
    vsnprintf(sentence, sizeof sentence, format, values);
    va_end(values);
    json_add_text(json_get_array(finder->explain, "findings"), NULL, sentence);
}

static double number_at(struct json_object *rows, size_t row, const char *key)
{
    return json_get_number(json_object_array_get_idx(rows, row), key);
}

static void find_cause(const struct finder *finder)
{
    struct json_object *causes = json_get_object(finder->result, "nand_bytes_by_cause");
    struct cause_name largest = {0};
    double most = 0;
    for (unsigned cause = CAUSE_HOST + 1; cause < PROGRAM_CAUSES; cause++) {
        double bytes = json_get_number(causes, program_cause_names[cause].key);
        if (bytes > most)
            largest = program_cause_names[cause];
        most = fmax(most, bytes);
    }
    if (most == 0)
        say(finder, "The drive programmed nothing but the host's own data.");
    else
        say(finder, "What adds most to WA is %s: %s of %s.", largest.words,
            figure_number(most / json_get_number(finder->result, "host_bytes_written"), 3).text,
            figure_number(json_get_number(finder->result, "wa"), 3).text);
}

// Says nothing of a table with one row, which could only be the whole.
static void find_owner(const struct finder *finder, const char *table, const char *sort)
{
    struct json_object *rows = json_get_array(finder->explain, table);
    size_t top = 0;
    for (size_t i = 1; i < json_length(rows); i++)
        if (number_at(rows, i, "gc_bytes_copied") > number_at(rows, top, "gc_bytes_copied"))
            top = i;
    if (json_length(rows) < 2)
        return;
    const char *name = json_get_text(json_object_array_get_idx(rows, top), "name");
    double copies = 100 * number_at(rows, top, "gc_bytes_copied") / finder->copied;
    if (strcmp(name, STATIC_DATA_NAME) == 0)
        say(finder,
            "%.0f%% of the copies are of static data, which was on the drive when it started and "
            "has not been overwritten or trimmed.",
            copies);
    else
        say(finder,
            "Of the %s, '%s' is copied most: %.0f%% of the copies, for %.0f%% of the "
            "host's writes.",
            sort, name, copies, 100 * number_at(rows, top, "host_bytes_written") / finder->written);
}

// Finds the shortest run of ranges that has half of the copies.
static void find_addresses(const struct finder *finder)
{
    struct json_object *rows = json_get_array(finder->explain, "by_range");
    size_t count = json_length(rows), first = 0, length = SIZE_MAX;
    double copied = 0, written = 0;
    for (size_t from = 0; from < count; from++) {
        double copies = 0, writes = 0;
        size_t end = from;
        for (; end < count && copies < finder->copied / 2; end++) {
            copies += number_at(rows, end, "gc_bytes_copied");
            writes += number_at(rows, end, "host_bytes_written");
        }
        if (copies >= finder->copied / 2 && end - from < length) {
            first = from;
            length = end - from;
            copied = copies;
            written = writes;
        }
    }
    if (length > count)
        return;
    double start = number_at(rows, first, "start_bytes");
    double end = number_at(rows, first + length - 1, "end_bytes");
    say(finder,
        "The addresses from %s to %s are %.0f%% of the drive. They have %.0f%% of the copies, for "
        "%.0f%% of the host's writes.",
        figure_size(start).text, figure_size(end).text,
        100 * (end - start) / number_at(rows, count - 1, "end_bytes"),
        100 * copied / finder->copied, 100 * written / finder->written);
}

static void find_delay(const struct finder *finder)
{
    struct json_object *slowest =
        json_get_object(json_get_object(finder->explain, "read_ns_by_cause"), "slowest");
    const char *words = NULL;
    double most = 0, total = 0;
    for (unsigned cause = 0; slowest && cause < DELAY_CAUSES; cause++) {
        double ns = json_get_number(slowest, delay_cause_names[cause].key);
        words = ns > most ? delay_cause_names[cause].words : words;
        most = fmax(most, ns);
        total += ns;
    }
    if (words)
        say(finder, "The slowest 1%% of the reads take %s on average, and spend %.0f%% of that %s.",
            figure_time(total).text, 100 * most / total, words);
}

void explanation_add_findings(struct json_object *result)
{
    struct json_object *explain = json_get_object(result, "explain");
    struct finder finder = {result, explain, json_get_number(explain, "host_bytes_written"),
                            json_get_number(explain, "gc_bytes_copied")};
    if (finder.written > 0 && json_get_number(result, "wa") > 0)
        find_cause(&finder);
    if (finder.written > 0 && finder.copied > 0) {
        // The kinds of file say more than the streams, and would repeat what is said of static
        // data.
        if (json_length(json_get_array(explain, "by_file")) > 1)
            find_owner(&finder, "by_file", "kinds of file");
        else
            find_owner(&finder, "by_stream", "streams");
        find_owner(&finder, "by_namespace", "namespaces");
        find_addresses(&finder);
    }
    find_delay(&finder);
}

void explanation_drop_times(struct json_object *result)
{
    struct json_object *explain = json_get_object(result, "explain");
    if (!explain)
        return;
    json_object_object_del(explain, "read_ns_by_cause");
    json_add_array(explain, "findings");
    explanation_add_findings(result);
}
