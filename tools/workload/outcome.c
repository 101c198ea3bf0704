// SPDX-License-Identifier: GPL-2.0-or-later
// Makes a workload's result from what vm-images/workloads/run printed in the guest, and prints the
// workload's lines of the summary.
#include <math.h>
#include <string.h>

#include "common/check.h"
#include "tools/cli/output_file.h"
#include "tools/cli/terminal.h"
#include "tools/result/figure.h"
#include "tools/result/result.h"
#include "tools/workload/workload.h"

static void share_member(struct json_object *to, struct json_object *from, const char *key)
{
    json_object_object_add(to, key, json_object_get(json_object_object_get(from, key)));
}

static bool phase_is_whole(struct json_object *phase)
{
    struct json_object *drive = json_get_object(phase, "drive");
    return json_get_number(json_get_object(phase, "application"), "operations") >= 0 &&
           json_get_number(drive, "format") == RESULT_FORMAT && json_get_array(drive, "warnings");
}

static struct json_object *combine(struct json_object *description, struct json_object *report,
                                   struct json_object *whole)
{
    struct json_object *load = json_get_object(report, "load");
    struct json_object *run = json_get_object(report, "run");
    struct json_object *result = json_object_get(json_get_object(run, "drive"));
    share_member(result, whole, "settings");
    warnings_advise(result, "Use --run=steady.");

    struct json_object *member = json_add_object(result, "workload");
    json_object_object_foreach(description, key, value)
        json_object_object_add(member, key, json_object_get(value));
    share_member(member, report, "fs_check");
    json_object_object_add(member, "run", json_object_get(json_get_object(run, "application")));
    json_object_object_add(member, "load", json_object_get(json_get_object(load, "application")));
    json_object_object_del(json_get_object(load, "drive"), "settings");
    share_member(json_get_object(member, "load"), load, "drive");
    return result;
}

struct json_object *workload_result(const struct workload *workload, const char *report,
                                    struct json_object *whole, struct problem *problem)
{
    struct json_object *parsed = json_parse("the workload's report", report, problem);
    struct json_object *result = NULL;
    if (phase_is_whole(json_get_object(parsed, "load")) &&
        phase_is_whole(json_get_object(parsed, "run")))
        result = combine(workload->description, parsed, whole);
    else if (parsed)
        problem_set(problem, "the workload's report lacks a phase");
    json_object_put(parsed);
    return result;
}

static void print_heading(FILE *stream, const char *heading)
{
    fprintf(stream, "%s%-8s%s ", terminal_style(stream, STYLE_BOLD), heading,
            terminal_style(stream, STYLE_PLAIN));
}

static void print_percentiles(FILE *stream, struct json_object *latency)
{
    static const char *const keys[] = {"mean", "p50", "p99", "max"};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (!isnan(json_get_number(latency, keys[i])))
            fprintf(stream, ", %s %s", keys[i],
                    figure_time(json_get_number(latency, keys[i])).text);
    fputc('\n', stream);
}

static void print_phase(FILE *stream, const char *heading, struct json_object *phase)
{
    print_heading(stream, heading);
    fprintf(stream, "%s operations in %s: %s a second\n",
            figure_number(json_get_number(phase, "operations"), 0).text,
            figure_time(json_get_number(phase, "elapsed_ns")).text,
            figure_number(json_get_number(phase, "operations_per_second"), 0).text);
    struct json_object *kinds = json_get_array(phase, "kinds");
    for (size_t i = 0; i < json_length(kinds); i++) {
        struct json_object *kind = json_object_array_get_idx(kinds, i);
        print_heading(stream, "");
        terminal_print_text(stream, json_get_text(kind, "name"));
        fprintf(stream, ": %s", figure_number(json_get_number(kind, "operations"), 0).text);
        print_percentiles(stream, json_get_object(kind, "latency_ns"));
    }
}

void workload_print_summary(FILE *stream, struct json_object *result,
                            const struct arguments *arguments)
{
    struct json_object *workload = json_get_object(result, "workload");
    if (!workload || arguments_has(arguments, "quiet") ||
        output_file_is_stdout(arguments_text(arguments, "json")))
        return;
    print_heading(stream, "Workload");
    fputs(json_get_text(workload, "name"), stream);
    if (*json_get_text(workload, "fs"))
        fprintf(stream, ": %s of data in %s of %s, discard %s; it checks clean",
                figure_size(json_get_number(workload, "dataset_bytes")).text,
                figure_size(json_get_number(workload, "fs_bytes")).text,
                json_get_text(workload, "fs"), json_get_text(workload, "discard"));
    fputc('\n', stream);

    struct json_object *load = json_get_object(workload, "load");
    struct json_object *drive = json_get_object(load, "drive");
    print_phase(stream, "Load", load);
    print_heading(stream, "");
    fprintf(stream, "the drive: %s written, WA %s\n",
            figure_size(json_get_number(drive, "host_bytes_written")).text,
            figure_number(json_get_number(drive, "wa"), 3).text);
    print_phase(stream, "Run", json_get_object(workload, "run"));
    if (!isnan(json_get_number(result, "stack_wa"))) {
        print_heading(stream, "Stack");
        fprintf(stream, "WA %s from the application to NAND: it wrote %s, and its file system %s\n",
                figure_number(json_get_number(result, "stack_wa"), 3).text,
                figure_size(json_get_number(result, "application_bytes_written")).text,
                figure_size(json_get_number(result, "host_bytes_written")).text);
    }
    fprintf(stream, "\nThe drive in the run phase%s:\n",
            json_get_object(result, "steady") ? "'s last round" : "");
}
