// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab compare`: its options, and the steps from a command line to a table.
//
// It expands the lists of values into rows (sweep.h), checks and names every run (runs.h), looks
// for results that are kept from before (results_folder.h), makes the missing runs (pool.h or
// launcher.h), and gathers the results into one JSON document (comparison.h), from which the table
// and the CSV are printed.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "tools/cli/output_file.h"
#include "tools/cli/processors.h"
#include "tools/cli/signals.h"
#include "tools/compare/csv.h"
#include "tools/compare/launcher.h"
#include "tools/compare/pool.h"
#include "tools/compare/record_once.h"
#include "tools/compare/results_folder.h"
#include "tools/compare/table.h"

enum {
    MOST_AT_ONCE = 512
};

// One invocation of the command.
struct job {
    const struct arguments *arguments;
    const char *folder; // the results folder
    struct sweep sweep;
    struct runs runs;
    struct words columns;
    uint64_t at_once; // --parallel; 0 unless the user gave it
    struct problem problem;
};

static bool check_exclusive(const struct arguments *arguments, struct problem *problem)
{
    static const char *const pairs[][2] = {
        {"print-commands", "merge"},
        {"print-commands", "fresh"},
        {"print-commands", "json"},
        {"print-commands", "csv"},
        {"merge", "fresh"},
        {"print-commands", "record-once"},
        {"launcher", "print-commands"},
        {"launcher", "merge"},
        {"launcher", "record-once"},
    };
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        if (arguments_has(arguments, pairs[i][0]) && arguments_has(arguments, pairs[i][1]))
            return problem_set(problem, "give --%s or --%s, not both", pairs[i][0], pairs[i][1]);
    if (arguments_has(arguments, "launcher-arg") && !arguments_has(arguments, "launcher"))
        return problem_set(problem, "--launcher-arg goes with --launcher");
    if (output_file_is_stdout(arguments_text(arguments, "json")) &&
        output_file_is_stdout(arguments_text(arguments, "csv")))
        return problem_set(problem, "--json and --csv cannot both have standard output");
    return true;
}

static bool check_output(struct job *job, const char *option)
{
    const struct inputs *inputs = &job->runs.inputs;
    for (size_t i = 0; i < inputs->count; i++)
        if (!output_file_check_distinct(arguments_text(job->arguments, option),
                                        inputs->items[i].path, &job->problem))
            return false;
    return arguments_check_output(job->arguments, option, &job->problem);
}

static bool read_columns(struct job *job)
{
    const char *list = arguments_text(job->arguments, "columns");
    if (list)
        list_split(LIST_PLAIN, list, &job->columns);
    return job->columns.count <= COMPARISON_MOST_COLUMNS ||
           problem_set(&job->problem, "--columns takes at most %d", COMPARISON_MOST_COLUMNS);
}

// On the real clock, runs that share the host change each other's figures.
static uint64_t usual_at_once(bool on_real_clock)
{
    return on_real_clock ? 1 : processors_count(MOST_AT_ONCE);
}

static bool prepare(struct job *job)
{
    const struct arguments *arguments = job->arguments;
    struct problem *problem = &job->problem;
    if (!check_exclusive(arguments, problem) || !read_columns(job) ||
        !sweep_read(&job->sweep, arguments, problem))
        return false;
    bool records_once = arguments_has(arguments, "record-once");
    if (records_once && strcmp(job->sweep.target->name, "vm") != 0)
        return problem_set(problem, "--record-once is for 'ssdlab compare vm'");
    if (!runs_plan(&job->runs, &job->sweep, records_once, problem))
        return false;
    if (records_once)
        record_once_assign(&job->runs);
    return arguments_count(arguments, "parallel", 1, MOST_AT_ONCE, &job->at_once, problem) &&
           check_output(job, "json") && check_output(job, "csv") &&
           (arguments_has(arguments, "merge") || results_folder_prepare(job->folder, problem));
}

static size_t count_done(const struct runs *runs)
{
    size_t count = 0;
    for (size_t i = 0; i < runs->count; i++)
        count += runs->items[i].is_done;
    return count;
}

static bool find_kept_results(struct job *job)
{
    const struct arguments *arguments = job->arguments;
    for (size_t i = 0; i < job->runs.count; i++) {
        struct run *run = &job->runs.items[i];
        if (arguments_has(arguments, "fresh") &&
            !results_folder_forget(job->folder, run, &job->problem))
            return false;
        struct json_object *result = results_folder_load(job->folder, run);
        run->is_done = result != NULL;
        json_object_put(result);
    }
    if (job->runs.records_once && !arguments_has(arguments, "merge") &&
        !record_once_forget_orphans(&job->runs, job->folder, &job->problem))
        return false;
    size_t done = count_done(&job->runs);
    if (done > 0 && !arguments_has(arguments, "quiet") && !arguments_has(arguments, "merge"))
        fprintf(stderr, "ssdlab compare: reusing %zu of %zu runs; --fresh would repeat them\n",
                done, job->runs.count);
    return true;
}

static bool launch_runs(struct job *job, int *signal)
{
    const struct arguments *arguments = job->arguments;
    struct launch launch = {
        .is_slurm = strcmp(arguments_text(arguments, "launcher"), "slurm") == 0,
        .at_once = job->at_once,
        .is_quiet = arguments_has(arguments, "quiet"),
    };
    const char *word;
    for (int i = 0; (word = arguments_nth(arguments, "launcher-arg", i)) != NULL; i++)
        words_add(&launch.more_words, "%s", word);
    bool ok = launcher_run(&job->runs, job->folder, &launch, signal, &job->problem);
    words_free(&launch.more_words);
    return ok;
}

static bool make_runs(struct job *job, bool on_real_clock)
{
    int signal;
    uint64_t at_once = job->at_once ? job->at_once : usual_at_once(on_real_clock);
    if (arguments_has(job->arguments, "launcher")
            ? launch_runs(job, &signal)
            : pool_run(&job->runs, job->folder, at_once, &signal, &job->problem))
        return true;
    if (!signal)
        return false;
    problem_set(&job->problem, "stopped with %zu of %zu runs kept; the same command%s resumes",
                count_done(&job->runs), job->runs.count,
                arguments_has(job->arguments, "fresh") ? " without --fresh" : "");
    command_fail(job->arguments, &job->problem);
    signals_die(signal);
}

static void add_words(struct json_object *parent, const char *key, struct words *words)
{
    struct json_object *array = json_add_array(parent, key);
    for (size_t i = 0; i < words->count; i++)
        json_add_text(array, NULL, words->items[i]);
    words_free(words);
}

static void gather_run(const struct job *job, struct json_object *comparison,
                       struct json_object *row, struct run *run)
{
    struct json_object *result = run->is_done ? results_folder_load(job->folder, run) : NULL;
    if (result && run->recorder)
        record_once_strip(result);
    struct json_object *entry = comparison_add_run(comparison, row, result);
    run->is_done = result != NULL;
    json_object_put(result);
    json_add_count(entry, "seed", run->seed);
    json_add_text(entry, "id", run->id.text);
    json_add_text(entry, "status", run->is_done ? "done" : run->failure ? "failed" : "missing");
    struct words command = {0};
    words_add(&command, "ssdlab");
    runs_add_command(&job->runs, run, &(struct words){0}, &command);
    add_words(entry, "command", &command);
    if (run_is_replay(run))
        json_add_text(entry, "replay_of", run->recorder->id.text);
    if (run->failure)
        comparison_warn(row, "run_failed", run->failure);
    else if (!run->is_done)
        comparison_warn(row, "run_missing",
                        "the results folder has no result for these options, files and build.");
}

static void describe_sweep(const struct job *job, struct json_object *comparison)
{
    const struct sweep *sweep = &job->sweep;
    for (const struct term *term = sweep->terms; term < sweep->terms + sweep->term_count; term++) {
        if (!term_is_axis(term))
            continue;
        struct json_object *values = comparison_add_axis(comparison, term->title);
        for (size_t i = 0; i < term->values.count; i++)
            json_add_text(values, NULL, term_label(term, i));
    }
    struct words command = {0};
    words_add(&command, "ssdlab");
    words_add(&command, "compare");
    words_add(&command, "%s", sweep->target->name);
    for (int i = 0; i < job->arguments->other_count; i++)
        words_add(&command, "%s", job->arguments->others[i]);
    if (arguments_has(job->arguments, "repeats"))
        words_add(&command, "--repeats=%zu", sweep->seed_count);
    if (job->runs.records_once)
        words_add(&command, "--record-once");
    sweep_add_program(sweep, &command);
    add_words(comparison, "command", &command);
}

static struct json_object *gather(struct job *job)
{
    const struct sweep *sweep = &job->sweep;
    struct json_object *comparison = comparison_create(&job->columns);
    describe_sweep(job, comparison);
    for (size_t r = 0; r < sweep->row_count; r++) {
        struct json_object *row = comparison_add_row(comparison);
        for (size_t i = 0; i < sweep->term_count; i++)
            if (term_is_axis(&sweep->terms[i]))
                json_add_text(json_get_object(row, "values"), sweep->terms[i].title,
                              term_label_in_row(&sweep->terms[i], r));
        for (size_t i = 0; i < sweep->seed_count; i++)
            gather_run(job, comparison, row, &job->runs.items[r * sweep->seed_count + i]);
    }
    return comparison;
}

static bool deliver(struct job *job, struct json_object *comparison)
{
    const char *json = arguments_text(job->arguments, "json");
    const char *csv = arguments_text(job->arguments, "csv");
    if (!arguments_has(job->arguments, "quiet")) {
        if (output_file_is_stdout(json) || output_file_is_stdout(csv))
            table_print_warnings(stderr, comparison);
        else
            table_print(stdout, comparison);
        fflush(stdout);
    }
    return (!json || json_write(comparison, json, &job->problem)) &&
           (!csv || csv_write(comparison, &job->columns, csv, &job->problem));
}

static int report_failures(struct job *job)
{
    const struct runs *runs = &job->runs;
    for (const struct run *run = runs->items; run < runs->items + runs->count; run++) {
        if (!run->failure)
            continue;
        problem_set(&job->problem, "seed %" PRIu64 " failed with %s", run->seed, run->failure);
        sweep_blame_row(&job->sweep, run->row, &job->problem);
        command_fail(job->arguments, &job->problem);
    }
    if (count_done(runs) == runs->count)
        return EXIT_SUCCESS;
    problem_set(&job->problem, "%zu of %zu runs have no result; %s", runs->count - count_done(runs),
                runs->count,
                arguments_has(job->arguments, "merge") ? "--print-commands lists them"
                                                       : "the same command tries them again");
    return command_fail(job->arguments, &job->problem);
}

static int conclude(struct job *job)
{
    struct json_object *comparison = gather(job);
    int status;
    if (!comparison_finish(comparison, &job->problem))
        status = command_refuse(job->arguments, &job->problem);
    else if (!deliver(job, comparison))
        status = command_fail(job->arguments, &job->problem);
    else
        status = report_failures(job);
    json_object_put(comparison);
    return status;
}

static int run_steps(struct job *job)
{
    if (!prepare(job))
        return command_refuse(job->arguments, &job->problem);
    if (!find_kept_results(job))
        return command_fail(job->arguments, &job->problem);
    if (arguments_has(job->arguments, "print-commands")) {
        for (size_t i = 0; i < job->runs.count; i++)
            if (!job->runs.items[i].is_done)
                runs_print_job(stdout, &job->runs, &job->runs.items[i], job->folder);
        return EXIT_SUCCESS;
    }
    if (arguments_has(job->arguments, "merge"))
        return conclude(job);
    if (!make_runs(job, job->runs.on_real_clock))
        return command_fail(job->arguments, &job->problem);
    // With --record-once, only the VM's runs have been made so far. The replays can start now that
    // their recordings exist.
    record_once_prepare_replays(&job->runs, job->folder);
    if (job->runs.records_once && !make_runs(job, false))
        return command_fail(job->arguments, &job->problem);
    return conclude(job);
}

static int run_compare(const struct arguments *arguments)
{
    struct job job = {.arguments = arguments, .folder = arguments_text(arguments, "results")};
    int status = run_steps(&job);
    runs_free(&job.runs);
    sweep_free(&job.sweep);
    words_free(&job.columns);
    return status;
}

static const struct command_option options[] = {
    {"repeats", .value = "N", .help = "run each combination with N seeds, and give their spread"},
    {"parallel", 'j', .value = "N",
     .help = "runs at a time (default one for each processor; 1 for a VM on the real clock)"},
    {"record-once", .help = "run the VM once, and replay its recording in sim on the other drives; "
                            "it gives WA and wear, and no speeds"},
    {"columns", .value = "KEY,...",
     .help = "the figures to show, by their keys in a result, such as wa,read_latency_ns.p999"},
    {"json", .value = "FILE", .help = "write the comparison as JSON; - is standard output"},
    {"csv", .value = "FILE", .help = "write the table as CSV; - is standard output"},
    {"quiet", 'q', .help = "print no table and no warnings"},
    {"results", .value = "FOLDER", .fallback = "ssdlab-results",
     .help = "where each run's result and output are kept"},
    {"fresh", .help = "repeat the runs that already have a result there"},
    {"launcher", .choices = "slurm|parallel",
     .help = "hand the runs to Slurm or GNU parallel, and wait for them"},
    {"launcher-arg", .value = "WORD",
     .help = "add to the command line of sbatch or parallel; may be repeated"},
    {"print-commands",
     .help = "print the runs that have no result, a line each, for any other launcher"},
    {"merge", .help = "run nothing, and make the table from the results that are there"},
    {0},
};

const struct command compare_command = {
    .name = "compare",
    .summary = "run every combination of some settings, and print one table",
    .examples =
        "ssdlab compare sim --workload=zipf:1.0 --placement=dwf,plan "
        "--gc=greedy,cost-benefit\n"
        "ssdlab compare sim --workload=uniform --spare=7%,14%,28% --repeats=3 --csv=wa.csv\n"
        "ssdlab compare vm --workload=ycsb-a --placement=single,plan --clock=virtual",
    .usage = "sim [OPTION...] --NAME=VALUE,VALUE...\n"
             "vm [OPTION...] --NAME=VALUE,VALUE... [-- COMMAND...]",
    .description =
        "Takes the options and settings of 'ssdlab sim' or 'ssdlab vm', each with one value or a "
        "list, and runs every combination. All are checked before any runs. Write \\, for a comma "
        "that is part of a value; zones:90/10,10/90 needs none.\n"
        "A run is not repeated while its options, its input files and the build stay the same, so "
        "an interrupted comparison resumes. 'ssdlab report' makes charts from the JSON.",
    .options = options,
    .operand = "sim or vm",
    .min_operands = 1,
    .max_operands = INT_MAX,
    .takes_program = true,
    .forwards_others = true,
    .run = run_compare,
};
