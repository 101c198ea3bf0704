// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab measure`: its options, and the table that it keeps up to date.
#include <inttypes.h>
#include <stdlib.h>

#include "tools/cli/arguments.h"
#include "tools/cli/output_file.h"
#include "tools/measure/procedure.h"

enum {
    LEAST_DRIVE_BYTES = 16 << 20
};

static const struct command_option options[] = {
    {"output", 'o', "FILE", .help = "write the table here, for 'ssdlab calibrate'; it is required"},
    {"force", .help = "write to a drive that is not ssdlab's, or to a file"},
    {"quiet", 'q', .help = "print only warnings"},
    {0},
};

static bool table_write(const struct procedure *procedure, const char *path,
                        struct problem *problem)
{
    struct output_file file;
    if (!output_file_open(&file, path, problem))
        return false;
    fprintf(file.stream, "# Made by 'ssdlab measure'. Calibrate with --size=%" PRIu64 "M\n",
            procedure->target->bytes >> 20);
    for (size_t i = 0; i < procedure->warnings.count; i++)
        fprintf(file.stream, "# %s\n", procedure->warnings.items[i]);
    for (size_t i = 0; i < procedure->lines.count; i++)
        fprintf(file.stream, "%s\n", procedure->lines.items[i]);
    return output_file_commit(&file, problem);
}

// A file is written again after each step, so a run that is cut short keeps its rows. Anything
// else, such as a pipe, can be written only once.
static bool steps_take(struct procedure *procedure, const char *path, bool is_quiet,
                       struct problem *problem)
{
    size_t warnings_shown = 0, count = procedure_step_count();
    bool is_replaced = output_file_is_replaced(path), ok = true;
    if (!is_quiet)
        fprintf(stderr, "This writes about %.0f times the drive's capacity.\n",
                procedure_capacities_written());
    while (ok && procedure->steps_done < count) {
        if (!is_quiet)
            fprintf(stderr, "Step %zu of %zu: %s\n", procedure->steps_done + 1, count,
                    procedure_describe_next(procedure).text);
        ok = procedure_take_step(procedure, problem) &&
             (!is_replaced || table_write(procedure, path, problem));
        for (; warnings_shown < procedure->warnings.count; warnings_shown++)
            fprintf(stderr, "Warning: %s\n", procedure->warnings.items[warnings_shown]);
    }
    if (is_replaced || procedure->steps_done == 0)
        return ok;
    return table_write(procedure, path, ok ? problem : &(struct problem){0}) && ok;
}

static int run_measure(const struct arguments *arguments)
{
    struct problem problem;
    const char *path = arguments_text(arguments, "output");
    if (!path)
        problem_set(&problem, "name a file for the table, as with -o measured.csv");
    if (!path || !arguments_check_output(arguments, "output", &problem))
        return command_refuse(arguments, &problem);

    struct target target;
    bool ok =
        target_open(&target, arguments->operands[0], arguments_has(arguments, "force"), &problem) &&
        (target.bytes >= LEAST_DRIVE_BYTES ||
         problem_set(&problem, "%s is too small to measure: it needs 16 MiB", target.path));
    if (ok) {
        struct procedure procedure;
        procedure_init(&procedure, &target);
        ok = procedure_check_fio(&procedure, &problem) &&
             steps_take(&procedure, path, arguments_has(arguments, "quiet"), &problem);
        procedure_free(&procedure);
    }
    target_close(&target);
    return ok ? EXIT_SUCCESS : command_fail(arguments, &problem);
}

const struct command measure_command = {
    .name = "measure",
    .summary = "measure a drive with fio, for calibrate, destroying its data",
    .examples = "ssdlab measure /dev/nvme1n1 --force -o measured.csv",
    .usage = "DEVICE -o FILE [OPTION...]",
    .description =
        "Runs a fixed script of fio jobs on the drive, and writes the table that 'ssdlab "
        "calibrate' reads. WA comes from the OCP log page C0h, if the drive has it. A real drive "
        "takes hours; the table is saved after each step, and the quick steps come first.\n"
        "This trims and overwrites the whole device. One that is mounted or otherwise in use is "
        "always refused, and so is any but an ssdlab drive without --force.",
    .options = options,
    .operand = "DEVICE",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_measure,
};
