// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab inspect`: checks a state file, and shows its blocks and its map.
#include <inttypes.h>
#include <stdlib.h>

#include "common/check.h"
#include "tools/cli/arguments.h"
#include "tools/cli/output_file.h"
#include "tools/inspect/tables.h"
#include "tools/result/figure.h"

struct inspection {
    const struct arguments *arguments;
    struct saved_drive *drive;
    bool has_address;
    uint64_t address;
};

static bool check_options(const struct arguments *arguments, struct problem *problem)
{
    static const char *const views[] = {"blocks", "map", "address", "lba"};
    for (size_t one = 0; one < COUNT_OF(views); one++)
        for (size_t other = 0; other < one; other++)
            if (arguments_has(arguments, views[one]) && arguments_has(arguments, views[other]))
                return problem_set(problem, "give --%s or --%s, not both", views[other],
                                   views[one]);
    if (arguments_has(arguments, "namespace") && !arguments_has(arguments, "lba"))
        return problem_set(problem, "--namespace goes with --lba");
    if (arguments_has(arguments, "csv") && arguments_has(arguments, "json"))
        return problem_set(problem, "give --csv or --json, not both");
    return arguments_check_output(arguments, "csv", problem) &&
           arguments_check_output(arguments, "json", problem);
}

static bool read_address(struct inspection *inspection, struct problem *problem)
{
    const struct arguments *arguments = inspection->arguments;
    struct subsystem *subsystem = &inspection->drive->subsystem;
    inspection->has_address =
        arguments_has(arguments, "address") || arguments_has(arguments, "lba");
    if (!arguments_has(arguments, "lba"))
        return arguments_size(arguments, "address", 0, zoning_address_bytes(&subsystem->zoning) - 1,
                              &inspection->address, problem);
    uint64_t nsid = 0, lba = 0;
    if (!arguments_count(arguments, "namespace", 1, NAMESPACES_MAX, &nsid, problem))
        return false;
    const struct nvm_namespace *ns = subsystem_allocated(subsystem, (uint32_t)nsid);
    if (!ns)
        return problem_set(problem, "the drive has no namespace %" PRIu64, nsid);
    if (!arguments_count(arguments, "lba", 0, namespace_blocks(ns) - 1, &lba, problem))
        return false;
    inspection->address = ns->start_bytes + (lba << lba_format_shift(ns->format));
    return true;
}

static bool wants_summary(const struct inspection *inspection)
{
    return !inspection->has_address && !arguments_has(inspection->arguments, "map") &&
           !arguments_has(inspection->arguments, "blocks");
}

static void print_table(const struct inspection *inspection, struct table table)
{
    if (wants_summary(inspection))
        tables_print_summary(&table, inspection->drive);
    else if (inspection->has_address)
        tables_print_address(&table, inspection->drive, inspection->address);
    else if (arguments_has(inspection->arguments, "map"))
        tables_print_map(&table, inspection->drive);
    else
        tables_print_blocks(&table, inspection->drive);
}

static void print_text(const struct inspection *inspection, FILE *stream)
{
    const struct settings *settings = ftl_settings(inspection->drive->ftl);
    const struct drive_gauges *gauges = &inspection->drive->stats.gauges;
    if (wants_summary(inspection)) {
        fprintf(stream, "Drive    %s user, %s raw; %s hold data\n",
                quantity_describe_size(gauges->user_bytes).text,
                quantity_describe_size(gauges->raw_bytes).text,
                quantity_describe_size(gauges->valid_bytes).text);
        fprintf(stream,
                "Blocks   %" PRIu64 " on %" PRIu64 " dies, each of %" PRIu64 " units of %s\n",
                gauges->blocks, settings_dies(settings),
                settings->pages_per_block * settings->page_bytes / settings->unit_bytes,
                quantity_describe_size(settings->unit_bytes).text);
        fprintf(stream, "Policy   placement=%s, gc=%s\n", settings->placement, settings->gc);
        fputs(
            "Check    passed: the checksums hold, and the map, the blocks and the lists agree\n\n",
            stream);
    }
    print_table(inspection, (struct table){.stream = stream, .format = TABLE_TEXT});
}

static void print_json(const struct inspection *inspection, FILE *stream)
{
    const struct drive_gauges *gauges = &inspection->drive->stats.gauges;
    fprintf(stream,
            "{\n  \"kind\": \"inspection\",\n  \"format\": 1,\n  \"unit_bytes\": %" PRIu64 ",\n",
            ftl_settings(inspection->drive->ftl)->unit_bytes);
#define PRINT(name) fprintf(stream, "  \"" #name "\": %" PRIu64 ",\n", gauges->name);
    DRIVE_GAUGES(PRINT)
#undef PRINT
    fputs("  \"rows\": ", stream);
    print_table(inspection, (struct table){.stream = stream, .format = TABLE_JSON});
    fputs("\n}\n", stream);
}

static bool deliver(const struct inspection *inspection, struct problem *problem)
{
    const char *csv = arguments_text(inspection->arguments, "csv");
    const char *json = arguments_text(inspection->arguments, "json");
    struct output_file file;
    if (!output_file_open(&file, csv ? csv : json ? json : "-", problem))
        return false;
    if (csv)
        print_table(inspection, (struct table){.stream = file.stream, .format = TABLE_CSV});
    else
        (json ? print_json : print_text)(inspection, file.stream);
    return output_file_commit(&file, problem);
}

static int run_inspect(const struct arguments *arguments)
{
    struct problem problem;
    struct inspection inspection = {.arguments = arguments};
    if (!check_options(arguments, &problem))
        return command_refuse(arguments, &problem);
    inspection.drive =
        saved_drive_open(arguments->operands[0], arguments_text(arguments, "plugin"), &problem);
    if (!inspection.drive)
        return command_fail(arguments, &problem);
    int status = EXIT_SUCCESS;
    if (!read_address(&inspection, &problem))
        status = command_refuse(arguments, &problem);
    else if (!deliver(&inspection, &problem))
        status = command_fail(arguments, &problem);
    saved_drive_close(inspection.drive);
    return status;
}

static const struct command_option options[] = {
    {"blocks", .help = "list each block: its units by sort, its erase count and its stream"},
    {"map", .help = "list where each unit that holds data lies"},
    {"address", .value = "SIZE", .help = "say where this byte of the drive lies"},
    {"lba", .value = "N", .help = "say where this logical block lies"},
    {"namespace", .value = "N", .fallback = "1", .help = "the namespace of --lba"},
    {"plugin", .value = "FILE", .help = "the plug-in that the drive was saved with"},
    {"csv", .value = "FILE", .help = "write the table as CSV; - is standard output"},
    {"json", .value = "FILE", .help = "write it as JSON"},
    {0},
};

const struct command inspect_command = {
    .name = "inspect",
    .summary = "check a state file, and show its blocks and its map",
    .examples = "ssdlab inspect aged.ssd\n"
                "ssdlab inspect aged.ssd --blocks --csv=blocks.csv\n"
                "ssdlab inspect aged.ssd --lba=2048",
    .usage = "STATE [--blocks | --map | --address=SIZE | --lba=N] [OPTION...]",
    .description = "Loads the drive that state=FILE saved, checks its whole structure, and sums up "
                   "its blocks by stream. The status is 1 if the file is damaged. The file is only "
                   "read.",
    .options = options,
    .operand = "state file",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_inspect,
};
