// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/runs.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/check.h"
#include "ftl/ftl.h"
#include "tools/cli/child.h"
#include "tools/compare/machine.h"
#include "tools/sim/fio_file.h"

// What the runs of one row have in common.
struct row_plan {
    struct words options;
    struct words hashes; // of the build and of every input, in an order that typing does not change
    struct settings_source drive;
    struct machine machine;
};

static bool add_hash(struct runs *runs, struct row_plan *plan, const char *role, const char *path,
                     struct problem *problem)
{
    struct fingerprint content;
    if (!inputs_hash(&runs->inputs, path, &content, problem))
        return false;
    words_add(&plan->hashes, "%s=%s", role, content.text);
    return true;
}

// Hashes the files that the options name, and refuses a pipe. This must come before anything else
// opens them, since that would use up the pipe's contents.
static bool hash_named_files(struct runs *runs, struct row_plan *plan,
                             const struct arguments *arguments, struct problem *problem)
{
    for (int i = 0; i < arguments->given_count; i++) {
        const struct argument *given = &arguments->given[i];
        bool is_path =
            given->kind == ARGUMENT_CONFIG ||
            (strcmp(given->name, "plugin") == 0 && *given->value) ||
            (given->kind == ARGUMENT_OPTION &&
             list_syntax_of(command_find_option(arguments->command, given->name)) == LIST_PATHS);
        if (is_path && !add_hash(runs, plan, given->name, given->value, problem))
            return problem_prefix(problem, "--%s: ", given->name);
    }
    return true;
}

static bool add_job_entry(void *words, const struct config_entry *entry, struct problem *problem)
{
    (void)problem;
    words_add(words, "%s=%s", entry->name ? entry->name : "", entry->value ? entry->value : "");
    return true;
}

// A job file may include others, and take values from the environment.
static bool hash_jobs(struct row_plan *plan, const char *path, struct problem *problem)
{
    struct words entries = {0};
    bool ok = fio_file_parse(path, add_job_entry, &entries, problem);
    words_add(&plan->hashes, "job entries=%s", fingerprint_words(&entries).text);
    words_free(&entries);
    return ok;
}

static bool check_and_hash_build(struct runs *runs, struct row_plan *plan,
                                 const struct arguments *arguments, struct problem *problem)
{
    const struct command *target = runs->sweep->target;
    struct machine *machine = &plan->machine;
    words_add(&machine->parts, "%s", runs->executable);
    bool ok = strcmp(target->name, "vm") == 0
                  ? machine_inspect(machine, arguments, runs->records_once, problem)
                  : target->check(arguments, problem) &&
                        (!arguments_has(arguments, "jobs") ||
                         hash_jobs(plan, arguments_text(arguments, "jobs"), problem));
    runs->on_real_clock |= machine->on_real_clock;
    for (size_t i = 0; ok && i < machine->parts.count; i++)
        ok = add_hash(runs, plan, "build", machine->parts.items[i], problem);
    return ok;
}

// Refuses rows whose sizes would give them different default block sizes. A very small drive gets
// smaller blocks, which changes WA, and no column of the table would show why.
static bool check_blocks(struct runs *runs, const struct settings_source *drive,
                         struct problem *problem)
{
    struct settings settings;
    if (settings_source_layer(drive, "size") == LAYER_DEFAULT ||
        settings_source_layer(drive, "pages-per-block") != LAYER_DEFAULT ||
        settings_source_layer(drive, "profile") != LAYER_DEFAULT || *drive->values.state ||
        !ftl_configure(drive, &settings, &(struct problem){0}))
        return true;
    settings = scale_undo(&settings);
    if (!runs->default_block_pages)
        runs->default_block_pages = settings.pages_per_block;
    return settings.pages_per_block == runs->default_block_pages ||
           problem_set(problem,
                       "this drive would have %" PRIu64 " pages a block and an earlier one %" PRIu64
                       ": give --pages-per-block",
                       settings.pages_per_block, runs->default_block_pages);
}

// A state file is where every run starts, and none saves to it.
static bool protect_state(struct runs *runs, struct row_plan *plan, struct problem *problem)
{
    const struct settings *values = &plan->drive.values;
    if (!*values->state)
        return true;
    if (access(values->state, F_OK) != 0)
        return problem_set(problem,
                           "state: %s: %s. The runs start from a state file and do not write it: "
                           "make it first, with 'ssdlab %s --state=FILE'",
                           values->state, strerror(errno), runs->sweep->target->name);
    if (settings_source_layer(&plan->drive, "state-save") != LAYER_OPTION)
        words_add(&plan->options, "--state-save=off");
    else if (values->state_save)
        return problem_set(problem, "the runs cannot all save to one state file: leave out "
                                    "--state-save");
    return add_hash(runs, plan, "state", values->state, problem);
}

static bool inspect_row(struct runs *runs, struct row_plan *plan, const struct arguments *arguments,
                        struct problem *problem)
{
    if (!hash_named_files(runs, plan, arguments, problem) ||
        !arguments_settings(arguments, &plan->drive, problem))
        return false;
    if (*plan->drive.values.record || *plan->drive.values.timeline)
        return problem_set(problem,
                           "%s is not for a comparison: every run would write the "
                           "same file",
                           *plan->drive.values.record ? "record" : "timeline");
    return protect_state(runs, plan, problem) &&
           check_and_hash_build(runs, plan, arguments, problem) &&
           check_blocks(runs, &plan->drive, problem);
}

// Sorts by name, so that the order of typing does not change a run's id. The sort is stable,
// because the order of a repeated option's values does matter.
static void sort_options(struct words *words)
{
    for (size_t i = 1; i < words->count; i++) {
        char *word = words->items[i];
        size_t length = strcspn(word, "=") + 1;
        size_t at = i;
        for (; at > 0 && strncmp(words->items[at - 1], word, length) > 0; at--)
            words->items[at] = words->items[at - 1];
        words->items[at] = word;
    }
}

static bool plan_row(struct runs *runs, size_t row, struct row_plan *plan, struct problem *problem)
{
    const struct sweep *sweep = runs->sweep;
    sweep_add_options(sweep, row, FOR_TARGET, &plan->options);
    struct words line = {0};
    words_add(&line, "%s", sweep->target->name);
    words_append(&line, &plan->options);
    sweep_add_program(sweep, &line);
    struct arguments arguments;
    bool ok =
        arguments_parse(&arguments, sweep->target, (int)line.count - 1, line.items + 1, problem) &&
        inspect_row(runs, plan, &arguments, problem);
    arguments_free(&arguments);
    words_free(&line);
    sort_options(&plan->hashes);
    return ok;
}

// The seed that the row would have with no --seed: its INI file's, its state file's, or the usual.
static uint64_t first_seed(const struct settings_source *drive)
{
    struct problem unused;
    struct settings settings;
    if (settings_source_layer(drive, "seed") != LAYER_DEFAULT)
        return drive->values.seed;
    if (!*drive->values.state || !ftl_configure(drive, &settings, &unused))
        CHECK(ftl_configure(&(struct settings_source){0}, &settings, &unused));
    return settings.seed;
}

static void name_run(const struct runs *runs, const struct row_plan *plan, struct run *run)
{
    struct words all = {0};
    words_append(&all, &run->options);
    sort_options(&all);
    words_add(&all, "%s", runs->sweep->target->name);
    words_append(&all, &plan->hashes);
    sweep_add_program(runs->sweep, &all);
    run->id = fingerprint_words(&all);
    words_free(&all);

    words_append(&all, &plan->machine.application);
    words_add(&all, "%" PRIu64, run->seed);
    run->application = fingerprint_words(&all);
    words_free(&all);
}

static bool add_runs(struct runs *runs, size_t row, struct row_plan *plan, struct problem *problem)
{
    const struct sweep *sweep = runs->sweep;
    const struct data_setting *data = &plan->drive.values.data;
    uint64_t first = sweep->seeds ? 0 : first_seed(&plan->drive);
    for (size_t i = 0; i < sweep->seed_count; i++) {
        struct run *run = &runs->items[runs->count++];
        *run = (struct run){.row = row, .seed = sweep->seeds ? sweep->seeds[i] : first + i};
        words_append(&run->options, &plan->options);
        words_add(&run->options, "--seed=%" PRIu64, run->seed);
        const char *seed = strchr(run->options.items[run->options.count - 1], '=') + 1;
        if (!settings_source_set(&plan->drive, LAYER_OPTION, "seed", seed, problem))
            return false;
        name_run(runs, plan, run);
        words_append(&run->replay_options, &plan->machine.replay_options);
        words_add(&run->replay_options, "--seed=%" PRIu64, run->seed);
        if (data->mode == DATA_FILE)
            CHECK(asprintf(&run->scratch_path, "%s.%s", data->path, run->id.text) >= 0);
    }
    return true;
}

bool runs_plan(struct runs *runs, const struct sweep *sweep, bool records_once,
               struct problem *problem)
{
    *runs = (struct runs){
        .sweep = sweep,
        .records_once = records_once,
        .items = calloc(sweep->row_count * sweep->seed_count, sizeof(struct run)),
    };
    CHECK(runs->items);
    if (!child_find_own_program(runs->executable, problem))
        return false;
    for (size_t row = 0; row < sweep->row_count; row++) {
        struct row_plan plan = {0};
        bool ok = plan_row(runs, row, &plan, problem) && add_runs(runs, row, &plan, problem);
        words_free(&plan.options);
        words_free(&plan.hashes);
        machine_free(&plan.machine);
        if (!ok)
            return sweep_blame_row(sweep, row, problem);
    }
    return true;
}

void runs_free(struct runs *runs)
{
    for (size_t i = 0; i < runs->count; i++) {
        words_free(&runs->items[i].options);
        words_free(&runs->items[i].replay_options);
        free(runs->items[i].scratch_path);
        free(runs->items[i].failure);
    }
    free(runs->items);
    inputs_free(&runs->inputs);
    *runs = (struct runs){0};
}

void runs_add_command(const struct runs *runs, const struct run *run, const struct words *more,
                      struct words *words)
{
    words_add(words, "%s", run->can_replay ? "sim" : runs->sweep->target->name);
    words_append(words, run->can_replay ? &run->replay_options : &run->options);
    words_append(words, more);
    if (!run->can_replay)
        sweep_add_program(runs->sweep, words);
}

// A job is one line, so a line break in a word is written as $'\012'.
static void print_on_one_line(FILE *stream, char *word)
{
    for (;;) {
        char *end = word + strcspn(word, "\n\r");
        char ending = *end;
        *end = '\0';
        words_print_quoted(stream, word);
        if (!ending)
            return;
        fprintf(stream, "$'\\%03o'", ending);
        word = end + 1;
    }
}

void runs_print_job(FILE *stream, const struct runs *runs, const struct run *run,
                    const char *folder)
{
    struct words line = {0};
    words_add(&line, "%s", runs->executable);
    words_add(&line, "compare");
    words_add(&line, "%s", runs->sweep->target->name);
    sweep_add_options(runs->sweep, run->row, FOR_COMPARE, &line);
    words_add(&line, "--seed=%" PRIu64, run->seed);
    words_add(&line, "--results=%s", folder);
    words_add(&line, "--quiet");
    sweep_add_program(runs->sweep, &line);
    for (size_t i = 0; i < line.count; i++) {
        print_on_one_line(stream, line.items[i]);
        fputc(i + 1 < line.count ? ' ' : '\n', stream);
    }
    words_free(&line);
}
