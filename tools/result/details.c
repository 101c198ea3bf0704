// SPDX-License-Identifier: GPL-2.0-or-later
// A result's streams, histograms and predictor, as text.
#include <math.h>

#include "common/check.h"
#include "tools/cli/terminal.h"
#include "tools/result/figure.h"
#include "tools/result/result.h"

enum {
    MOST_BARS = 16,
    BAR_COLUMNS = 40
};

static void print_heading(FILE *stream, const char *heading)
{
    fprintf(stream, "\n%s%s%s\n", terminal_style(stream, STYLE_BOLD), heading,
            terminal_style(stream, STYLE_PLAIN));
}

static void print_streams(FILE *stream, struct json_object *rows)
{
    static const struct {
        const char *key;
        const char *title;
        int width;
    } columns[] = {
        {"width_dies", "dies", 4},           {"host_units", "host units", 11},
        {"gc_units", "GC units", 11},        {"victims", "victims", 8},
        {"survivor_units", "survivors", 11}, {"blocks", "blocks", 7},
        {"valid_units", "valid units", 11},
    };
    if (json_length(rows) == 0)
        return;
    print_heading(stream, "Streams");
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        fprintf(stream, " %*s", columns[i].width, columns[i].title);
    fputs("  name\n", stream);
    for (size_t r = 0; r < json_length(rows); r++) {
        struct json_object *row = json_object_array_get_idx(rows, r);
        for (size_t i = 0; i < COUNT_OF(columns); i++)
            fprintf(stream, " %*s", columns[i].width,
                    figure_number(json_get_number(row, columns[i].key), 0).text);
        fputs("  ", stream);
        terminal_print_text(stream, json_get_text(row, "name"));
        fputc('\n', stream);
    }
}

static double bucket_number(struct json_object *buckets, size_t index, const char *key)
{
    double value = json_get_number(json_object_array_get_idx(buckets, index), key);
    return value >= 0 && value < 0x1p64 ? value : 0;
}

// Where a bucket lies on the axis. A time under 1,024 ns is at 0, and each doubling adds one.
static double bucket_position(struct json_object *buckets, size_t index, bool is_time)
{
    double from = bucket_number(buckets, index, "from");
    return is_time ? floor(log2(fmax(from / 1024, 0.5))) + 1 : from;
}

static struct quantity_text position_label(double position, bool is_time)
{
    if (is_time)
        return figure_time(position == 0 ? 0 : 512 * exp2(position));
    return figure_number(position, 0);
}

static void print_histogram(FILE *stream, const char *heading, struct json_object *buckets,
                            bool is_time)
{
    size_t count = json_length(buckets);
    if (count == 0)
        return;
    double first = bucket_position(buckets, 0, is_time);
    double span = fmax(bucket_position(buckets, count - 1, is_time) - first, 0) + 1;
    double step = ceil(span / MOST_BARS);
    double bars[MOST_BARS] = {0};
    double tallest = 1;
    for (size_t i = 0; i < count; i++) {
        double place = (bucket_position(buckets, i, is_time) - first) / step;
        double *bar = &bars[(size_t)fmin(fmax(place, 0), MOST_BARS - 1)];
        *bar += bucket_number(buckets, i, "count");
        tallest = fmax(tallest, *bar);
    }
    print_heading(stream, heading);
    for (int i = 0; i < MOST_BARS && i * step < span; i++) {
        fprintf(stream, "  from %8s %12.0f%s", position_label(first + i * step, is_time).text,
                bars[i], bars[i] > 0 ? " " : "");
        for (int column = (int)ceil(BAR_COLUMNS * bars[i] / tallest); column > 0; column--)
            fputc('#', stream);
        fputc('\n', stream);
    }
}

static void print_predictor(FILE *stream, struct json_object *predictor)
{
    struct json_object *rows = json_get_array(predictor, "lifetimes");
    if (json_length(rows) == 0)
        return;
    print_heading(stream, "Lifetimes: a row for each predicted class, a column for each actual");
    for (size_t predicted = 0; predicted < json_length(rows); predicted++) {
        struct json_object *row = json_object_array_get_idx(rows, predicted);
        fprintf(stream, "%3zu", predicted);
        for (size_t actual = 0; actual < json_length(row); actual++) {
            double count = json_object_get_double(json_object_array_get_idx(row, actual));
            fprintf(stream, " %8s", figure_number(count, 0).text);
        }
        fputc('\n', stream);
    }
    fprintf(stream, "  %s%% were in the class predicted\n",
            figure_number(100 * json_get_number(predictor, "accuracy"), 1).text);
}

void result_print_details(FILE *stream, struct json_object *result)
{
    struct json_object *histograms = json_get_object(result, "histograms");
    print_streams(stream, json_get_array(result, "streams"));
    print_histogram(stream, "Blocks by erase count", json_get_array(histograms, "erase_count"),
                    false);
    print_histogram(stream, "Victims by percent valid",
                    json_get_array(histograms, "victim_valid_percent"), false);
    print_histogram(stream, "Reads by latency", json_get_array(histograms, "read_latency_ns"),
                    true);
    print_histogram(stream, "Writes by latency", json_get_array(histograms, "write_latency_ns"),
                    true);
    print_predictor(stream, json_get_object(result, "predictor"));
}
