// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/options.h"

#include <inttypes.h>

#include "tools/result/figure.h"
#include "tools/result/result.h"

struct trace *trace_open_with(const char *path, const struct arguments *arguments, bool rereads,
                              struct problem *problem)
{
    struct trace_options options = {
        .format = arguments_text(arguments, "format"),
        .fields = arguments_text(arguments, "fields"),
        .volume = arguments_text(arguments, "volume"),
        .skip_bad_lines = arguments_has(arguments, "skip-bad-lines"),
        .rereads = rereads,
    };
    return trace_open(path, &options, problem);
}

void trace_describe(const struct trace *trace, struct json_object *account,
                    struct json_object *result)
{
    const struct trace_summary *summary = trace_summary(trace);
    json_add_text(account, "file", summary->name);
    json_add_text(account, "layout", summary->format);
    if (summary->fields)
        json_add_text(account, "fields", summary->fields);
    json_add_count(account, "lines", summary->lines);
    json_add_count(account, "requests", trace_request_count(summary));
    json_add_count(account, "title_lines", summary->title_lines);
    json_add_count(account, "bad_lines", summary->bad_lines);
    json_add_count(account, "empty_requests", summary->empty_requests);
    json_add_count(account, "widened_requests", summary->widened_requests);
    json_add_count(account, "late_requests", summary->late_requests);
    json_add_count(account, "time_leaps", summary->time_leaps);

    if (summary->doubt)
        result_warn(result, "units_in_doubt", "%s.", summary->doubt);
    if (summary->bad_lines)
        result_warn(result, "bad_lines", "skipped %" PRIu64 " bad line(s). The first: %s.",
                    summary->bad_lines, summary->first_bad.text);
    if (summary->empty_requests)
        result_warn(result, "empty_requests",
                    "left out %" PRIu64 " request(s) with no length or no kind.",
                    summary->empty_requests);
    if (summary->widened_requests)
        result_warn(result, "widened_requests",
                    "widened %" PRIu64 " request(s) to whole sectors of 512 bytes.",
                    summary->widened_requests);
    if (summary->time_leaps)
        result_warn(result, "time_leaps",
                    "the trace's clock leaps %" PRIu64 " time(s), by over 10 s back or 30 days "
                    "forward. Each leap counts as no time.",
                    summary->time_leaps);
}

void trace_add_counts(struct json_object *parent, const uint64_t *requests, const uint64_t *bytes)
{
    static const char *const request_keys[] = {"reads", "writes", "trims", "flushes"};
    static const char *const byte_keys[] = {"bytes_read", "bytes_written", "bytes_trimmed"};
    for (size_t kind = 0; kind < TRACE_KINDS; kind++)
        json_add_count(parent, request_keys[kind], requests[kind]);
    for (size_t kind = 0; kind < TRACE_FLUSH; kind++)
        json_add_count(parent, byte_keys[kind], bytes[kind]);
}

void trace_print_counts(FILE *stream, const char *label, struct json_object *parent)
{
    fprintf(stream, "%-9s%.0f reads (%s), %.0f writes (%s), %.0f trims, %.0f flushes\n", label,
            json_get_number(parent, "reads"),
            figure_size(json_get_number(parent, "bytes_read")).text,
            json_get_number(parent, "writes"),
            figure_size(json_get_number(parent, "bytes_written")).text,
            json_get_number(parent, "trims"), json_get_number(parent, "flushes"));
}
