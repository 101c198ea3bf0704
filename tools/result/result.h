// SPDX-License-Identifier: GPL-2.0-or-later
// The one JSON shape that `sim`, `vm`, `serve` and `log` write, described in
// docs/reference/results.md. Everything downstream, the summary included, works from the JSON, so a
// result read from a file serves as well as a fresh one. Release a result with json_object_put().
#pragma once

#include <stdio.h>

#include "hostif/logs/vendor_format.h"
#include "tools/result/json.h"
#include "tools/result/warnings.h"

enum {
    RESULT_FORMAT = 1
};

// Makes a result, with its warnings, of what a drive did between two snapshots. If `before` is NULL
// it covers everything since the drive's counters began. Returns NULL with a problem if a counter
// went backwards, as when the drive was replaced in between.
struct json_object *result_create(const struct snapshot *before, const struct snapshot *after,
                                  struct problem *problem);

// Adds an object with a histogram's mean, percentiles and largest value.
void result_add_latency(struct json_object *result, const char *key,
                        const struct latency_histogram *histogram);

// Reads a user's file, and refuses JSON that is not a result of our format.
struct json_object *result_read(const char *path, struct problem *problem);

// The printers leave out whatever is missing, null or of the wrong type, so the result need not be
// trusted. The summary ends with the warnings; the details are the streams and the histograms.
void result_print_summary(FILE *stream, struct json_object *result);
void result_print_warnings(FILE *stream, struct json_object *result);
void result_print_details(FILE *stream, struct json_object *result);

// Rows for a command's table of options. result_deliver() acts on them.
// clang-format off
#define RESULT_OPTIONS                                                                             \
    {"json", .value = "FILE", .help = "write the result as JSON; - is standard output"},           \
    {"details", .help = "print the streams and the histograms too"},                               \
    {"quiet", 'q', .help = "print no summary and no warnings"}
// clang-format on

struct arguments;

// Prints the summary on `stream`, then writes the JSON file if one was asked for. When the JSON
// has standard output, only the warnings are printed, on standard error.
bool result_deliver(struct json_object *result, const struct arguments *arguments, FILE *stream,
                    struct problem *problem);
