// SPDX-License-Identifier: GPL-2.0-or-later
// What every command that reads a trace shares: its options, and its account of the file.
#pragma once

#include <stdio.h>

#include "tools/cli/arguments.h"
#include "tools/result/json.h"
#include "tools/trace/trace.h"

// Rows for a command's table of options.
// clang-format off
#define TRACE_OPTIONS                                                                              \
    {"format", .choices = TRACE_FORMATS, .help = "the trace's layout, if it cannot be detected"},  \
    {"fields", .value = "COLUMN,...",                                                                 \
     .help = "the columns of any other table, as in time:ms,-,offset:bytes,size:sectors,op:w=0"},  \
    {"volume", .value = "NAME", .help = "take only this volume of the trace"},                     \
    {"skip-bad-lines", .help = "count the trace's unreadable lines, and go on"}
// clang-format on

struct trace *trace_open_with(const char *path, const struct arguments *arguments, bool rereads,
                              struct problem *problem);

// After the first pass: fills `account` with what was read, and warns in `result` of whatever was
// skipped or mended.
void trace_describe(const struct trace *trace, struct json_object *account,
                    struct json_object *result);

// Adds "reads", "bytes_read" and their like from arrays by kind, and prints them as one line.
void trace_add_counts(struct json_object *parent, const uint64_t *requests, const uint64_t *bytes);
void trace_print_counts(FILE *stream, const char *label, struct json_object *parent);
