// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab calibrate`: finds the settings with which the simulator best matches a real drive.
//
// measurements.h reads the table of what was measured. unknowns.h says which settings are sought; a
// guess is one value for each. bench.h predicts the table for a guess by running `sim`, fit.h
// improves a guess's continuous settings, search.h tries its discrete ones, and verdict.h prints
// the answer.
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "tools/calibrate/verdict.h"
#include "tools/cli/arguments.h"
#include "tools/cli/output_file.h"
#include "tools/cli/processors.h"

enum {
    // Each has a drive of its own in memory, and a step has few more simulations than this.
    MOST_THREADS = 16
};

static const struct command_option options[] = {
    {"output", 'o', "FILE", .help = "write the fitted drive here, as an INI file for --config"},
    {"json", .value = "FILE", .help = "write the drive and every row's prediction here, as JSON"},
    {"parallel", 'j', "N",
     .help = "simulations at once (default: one for each processor, up to 16)"},
    {"quiet", 'q', .help = "do not print the rows"},
    {0},
};

struct calibration {
    struct measurements table;
    struct question question;
    struct bench bench;
    struct answer answer;
};

static bool read_threads(const struct arguments *arguments, unsigned *threads,
                         struct problem *problem)
{
    uint64_t count = processors_count(MOST_THREADS);
    bool ok = arguments_count(arguments, "parallel", 1, MOST_THREADS, &count, problem);
    *threads = (unsigned)count;
    return ok;
}

static bool prepare(const struct arguments *arguments, struct calibration *calibration,
                    struct problem *problem)
{
    const char *path = arguments->operands[0];
    struct settings_source given;
    calibration->bench.question = &calibration->question;
    if (output_file_is_stdout(arguments_text(arguments, "output")) &&
        output_file_is_stdout(arguments_text(arguments, "json")))
        return problem_set(problem, "--output and --json cannot both have standard output");
    return read_threads(arguments, &calibration->bench.threads, problem) &&
           arguments_settings(arguments, &given, problem) &&
           arguments_check_output(arguments, "output", problem) &&
           arguments_check_output(arguments, "json", problem) &&
           measurements_read(&calibration->table, path, problem) &&
           question_init(&calibration->question, &calibration->table, &given, problem) &&
           bench_check(&calibration->bench, path, problem);
}

// A datasheet's "960 GB" counts in powers of ten, and our sizes count in powers of two however they
// are spelt. Copied as it stands, it would make the twin 7% too large.
static void warn_of_datasheet_size(const struct arguments *arguments)
{
    const char *typed = "";
    for (int i = 0; i < arguments->given_count; i++)
        if (strcmp(arguments->given[i].name, "size") == 0)
            typed = arguments->given[i].value;
    char *unit;
    double number = strtod(typed, &unit);
    unit += strspn(unit, " ");
    double unit_bytes = strcasecmp(unit, "GB") == 0 ? 1e9 : strcasecmp(unit, "TB") == 0 ? 1e12 : 0;
    if (unit_bytes > 0)
        fprintf(stderr,
                "Warning: the size is read in powers of two. If %g %s is a datasheet's figure, "
                "give --size=%.0fG.\n",
                number, unit, number * unit_bytes / (1 << 30));
}

static bool write_drive(const struct calibration *calibration, const char *path,
                        struct problem *problem)
{
    struct output_file file;
    if (!output_file_open(&file, path, problem))
        return false;
    verdict_print_drive(file.stream, &calibration->question, &calibration->answer);
    return output_file_commit(&file, problem);
}

// With no file named, the drive follows the rows on standard output, so that the work is not lost.
static bool deliver(const struct arguments *arguments, const struct calibration *calibration,
                    struct problem *problem)
{
    const char *drive_path = arguments_text(arguments, "output");
    const char *json_path = arguments_text(arguments, "json");
    bool is_taken = output_file_is_stdout(drive_path) || output_file_is_stdout(json_path);
    if (!arguments_has(arguments, "quiet"))
        verdict_print_rows(is_taken ? stderr : stdout, &calibration->question,
                           &calibration->answer);
    if ((drive_path || !json_path) &&
        !write_drive(calibration, drive_path ? drive_path : "-", problem))
        return false;
    struct json_object *json = verdict_json(&calibration->question, &calibration->answer);
    bool ok = !json_path || json_write(json, json_path, problem);
    json_object_put(json);
    return ok;
}

static int run_calibrate(const struct arguments *arguments)
{
    struct calibration *calibration = check_memory(calloc(1, sizeof *calibration));
    struct problem problem;
    int status = EXIT_SUCCESS;
    if (prepare(arguments, calibration, &problem)) {
        warn_of_datasheet_size(arguments);
        progress_start(&calibration->bench.progress);
        bool ok = search_run(&calibration->bench, &calibration->answer, &problem);
        progress_clear(&calibration->bench.progress);
        if (!ok || !deliver(arguments, calibration, &problem))
            status = command_fail(arguments, &problem);
    } else {
        status = command_refuse(arguments, &problem);
    }
    bench_free(&calibration->bench);
    free(calibration);
    return status;
}

const struct command calibrate_command = {
    .name = "calibrate",
    .summary = "fit a drive's settings to figures measured on a real one",
    .examples = "ssdlab calibrate measured.csv --size=894G -o drive.ini\n"
                "# What you know of the drive is kept as you give it.\n"
                "ssdlab calibrate measured.csv --size=894G --channels=8 --cell=tlc -o drive.ini",
    .usage = "MEASURED.csv --size=SIZE [OPTION...] [SETTING...]",
    .description =
        "Searches for the geometry, the spare, the times and the policies with which the simulator "
        "gives the table's figures. The first row of the table names its columns: workload, bs, "
        "reads, depth, rate and span are the options of 'ssdlab sim', metric is a key of a result, "
        "and value is what was measured.\n"
        "A row whose column 'use' says check never shapes the fit, and is predicted afterwards. "
        "The same command always gives the same drive. It takes a few minutes.",
    .options = options,
    .operand = "MEASURED.csv",
    .min_operands = 1,
    .max_operands = 1,
    .takes_settings = true,
    .run = run_calibrate,
};
