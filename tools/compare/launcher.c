// SPDX-License-Identifier: GPL-2.0-or-later
// Each batch of runs gets a folder of its own among the results, which is removed afterwards:
//
//   job       a script that makes run N of the batch, given N
//   N.out     what that job printed, and what Slurm says of its end
//   N.status  its exit status; a job that was killed leaves none
//   list      for GNU parallel, the command of each job
//   log       what the launcher itself printed
#include "tools/compare/launcher.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/check.h"
#include "tools/cli/output_file.h"
#include "tools/cli/progress.h"
#include "tools/compare/children.h"
#include "tools/compare/results_folder.h"

enum {
    // Slurm allows an array this many jobs, unless its site has changed that.
    BATCH_RUNS_MOST = 1000,
    // A cluster's file system is shared by many, so the folder is not read at every tick.
    TICKS_A_LOOK = CHILDREN_TICKS_A_SECOND,
    GRACE_TICKS = 10 * CHILDREN_TICKS_A_SECOND, // that the launcher gets to end by itself
};

struct batch {
    struct runs *runs;
    const struct launch *launch;
    const char *results_folder;
    struct children waiting;
    struct progress progress;
    size_t wanted, ended_before; // runs of all the batches, and of the earlier ones

    struct run *items[BATCH_RUNS_MOST];
    size_t count;
    char *folder;   // an absolute path, whose last part is also the name of Slurm's jobs
    pid_t launcher; // 0 once it has ended
};

static struct kept_path batch_path(const struct batch *batch, const char *name)
{
    struct kept_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", batch->folder, name);
    return path;
}

static struct kept_path job_path(const struct batch *batch, size_t number, const char *ending)
{
    char name[40];
    snprintf(name, sizeof name, "%zu.%s", number, ending);
    return batch_path(batch, name);
}

static const char *batch_name(const struct batch *batch)
{
    return strrchr(batch->folder, '/') + 1;
}

// ---- The batch's files

// Those who share the results folder may read this one too.
static bool folder_make(struct batch *batch, struct problem *problem)
{
    char results[PATH_MAX];
    struct stat status;
    if (realpath(batch->results_folder, results) && stat(results, &status) == 0) {
        CHECK(asprintf(&batch->folder, "%s/ssdlab-XXXXXX", results) >= 0);
        if (mkdtemp(batch->folder) && chmod(batch->folder, status.st_mode & ALLPERMS) == 0)
            return true;
    }
    problem_set(problem, "cannot make a folder for the jobs in %s: %s", batch->results_folder,
                strerror(errno));
    free(batch->folder);
    batch->folder = NULL;
    return false;
}

static void folder_remove(struct batch *batch)
{
    DIR *folder = opendir(batch->folder);
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    if (folder)
        closedir(folder);
    rmdir(batch->folder);
    free(batch->folder);
    batch->folder = NULL;
}

static bool script_write(const struct batch *batch, struct problem *problem)
{
    struct kept_path path = batch_path(batch, "job");
    struct output_file file;
    char here[PATH_MAX];
    if (!getcwd(here, sizeof here))
        return problem_set(problem, "cannot find the current folder: %s", strerror(errno));
    if (!output_file_open(&file, path.text, problem))
        return false;
    fputs("#!/bin/bash\nnumber=${1:-$SLURM_ARRAY_TASK_ID}\nfolder=", file.stream);
    words_print_quoted(file.stream, batch->folder);
    fputs("\nexec >>\"$folder/$number.out\" 2>&1\ncd ", file.stream);
    words_print_quoted(file.stream, here);
    fputs(" && case $number in\n", file.stream);
    for (size_t i = 0; i < batch->count; i++) {
        fprintf(file.stream, "%zu) ", i);
        runs_print_job(file.stream, batch->runs, batch->items[i], batch->results_folder);
        fputs(";;\n", file.stream);
    }
    // A run that got SIGTERM may be one that Slurm has put back in its queue, and so has not ended.
    fputs("esac\nstatus=$?\n((status == 143)) || echo $status >\"$folder/$number.status\"\n"
          "exit $status\n",
          file.stream);
    return output_file_commit(&file, problem);
}

// GNU parallel gives each command to the user's shell, so they are in the quoting that all share.
static bool list_write(const struct batch *batch, struct problem *problem)
{
    struct kept_path path = batch_path(batch, "list");
    struct output_file file;
    if (!output_file_open(&file, path.text, problem))
        return false;
    for (size_t i = 0; i < batch->count; i++) {
        fputs("bash ", file.stream);
        words_print_quoted(file.stream, batch_path(batch, "job").text);
        fprintf(file.stream, " %zu%c", i, '\0');
    }
    return output_file_commit(&file, problem);
}

static size_t count_files(const char *path, const char *ending)
{
    size_t count = 0;
    DIR *folder = opendir(path);
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        const char *dot = strrchr(entry->d_name, '.');
        count += dot && strcmp(dot + 1, ending) == 0;
    }
    if (folder)
        closedir(folder);
    return count;
}

// ---- The launcher

// Slurm takes the path as a pattern, in which %a is the job's number and %% is a percent sign. It
// has no way to write a backslash, and then we go without Slurm's own words on a job's end.
static void add_output_word(const struct batch *batch, struct words *words)
{
    if (strchr(batch->folder, '\\')) {
        words_add(words, "--output=/dev/null");
        return;
    }
    words_add(words, "--output=");
    for (const char *letter = batch->folder; *letter; letter++)
        words_extend(words, *letter == '%' ? "%%%c" : "%c", *letter);
    words_extend(words, "/%%a.out");
}

// On the real clock a run's figures depend on what else its machine does, so it gets that to
// itself. The options that we rely on come after the user's, and so override them.
static void add_slurm_words(const struct batch *batch, struct words *words)
{
    words_add(words, "sbatch");
    if (batch->runs->on_real_clock)
        words_add(words, "--exclusive");
    words_append(words, &batch->launch->more_words);
    words_add(words, "--wait");
    words_add(words, "--quiet");
    words_add(words, "--job-name=%s", batch_name(batch));
    add_output_word(batch, words);
    words_add(words, "--open-mode=append");
    words_add(words, "--array=0-%zu", batch->count - 1);
    if (batch->launch->at_once)
        words_extend(words, "%%%zu", batch->launch->at_once);
    words_add(words, "%s", batch_path(batch, "job").text);
}

static void add_parallel_words(const struct batch *batch, struct words *words)
{
    size_t at_once = batch->launch->at_once ? batch->launch->at_once : batch->runs->on_real_clock;
    words_add(words, "parallel");
    if (at_once)
        words_add(words, "--jobs=%zu", at_once);
    words_append(words, &batch->launch->more_words);
    words_add(words, "--null");
    words_add(words, "--arg-file=%s", batch_path(batch, "list").text);
}

// Returns its process, or -1 with errno.
static pid_t program_start(const struct batch *batch, const struct words *words)
{
    int log = open(batch_path(batch, "log").text, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (log < 0)
        return -1;
    pid_t child = children_start(&batch->waiting, words, log, log);
    close(log);
    return child;
}

static bool launcher_start(struct batch *batch, struct problem *problem)
{
    struct words words = {0};
    (batch->launch->is_slurm ? add_slurm_words : add_parallel_words)(batch, &words);
    batch->launcher = program_start(batch, &words);
    bool ok = batch->launcher > 0 ||
              problem_set(problem, "cannot start %s: %s", words.items[0], strerror(errno));
    words_free(&words);
    if (ok && batch->launch->is_slurm && !batch->launch->is_quiet) {
        progress_clear(&batch->progress);
        fprintf(stderr, "ssdlab compare: handing %zu run%s to Slurm; see 'squeue --name=%s'\n",
                batch->count, batch->count == 1 ? "" : "s", batch_name(batch));
    }
    return ok;
}

// Waits for a child, which gets SIGKILL if it takes too long.
static void child_reap(struct batch *batch, pid_t child)
{
    for (unsigned tick = 0; waitpid(child, NULL, WNOHANG) == 0; tick++) {
        if (tick == GRACE_TICKS)
            kill(child, SIGKILL);
        children_await(&batch->waiting);
    }
}

// GNU parallel takes its jobs with it when it is told to end. sbatch only waits for them.
static void launcher_stop(struct batch *batch)
{
    if (batch->launcher > 0) {
        kill(batch->launcher, SIGTERM);
        child_reap(batch, batch->launcher);
    }
    if (!batch->launch->is_slurm || count_files(batch->folder, "status") == batch->count)
        return;
    struct words words = {0};
    words_add(&words, "scancel");
    words_add(&words, "--user=%u", getuid());
    words_add(&words, "--name=%s", batch_name(batch));
    pid_t canceller = program_start(batch, &words);
    if (canceller > 0)
        child_reap(batch, canceller);
    words_free(&words);
}

// sbatch asks after its jobs less and less often, so their own files usually tell of the end first.
// Returns whether the launcher has failed.
static bool launcher_await(struct batch *batch)
{
    for (unsigned tick = 0; !batch->waiting.signal; tick++) {
        int status;
        if (waitpid(batch->launcher, &status, WNOHANG) == batch->launcher) {
            batch->launcher = 0;
            return status != 0;
        }
        if (tick % TICKS_A_LOOK == 0) {
            size_t ended = count_files(batch->folder, "status"), all = batch->ended_before + ended;
            if (ended == batch->count && batch->launch->is_slurm)
                break;
            progress_show(&batch->progress, (double)all / (double)batch->wanted,
                          "%zu of %zu runs done", all, batch->wanted);
        }
        children_await(&batch->waiting);
    }
    return false;
}

// ---- What became of the jobs

// A job is itself a comparison of one run, and says why that failed in the words that we would use.
static void note_failure(const struct batch *batch, size_t number)
{
    static const char marker[] = " failed with ";
    struct run *run = batch->items[number];
    struct kept_path output = job_path(batch, number, "out");
    struct kept_path log = results_folder_path(batch->results_folder, run, "job");
    char tail[LOG_TAIL_BYTES + 1], status_text[LOG_TAIL_BYTES + 1];
    const char *status = log_read_tail(job_path(batch, number, "status").text, status_text);
    const char *last = log_read_tail(output.text, tail), *own_words = strstr(tail, marker);
    struct words text = {0};

    if (own_words && strcmp(status, "1") == 0) {
        own_words += strlen(marker);
        words_add(&text, "%.*s", (int)strcspn(own_words, "\n"), own_words);
    } else if (strcmp(status, "0") == 0) {
        words_add(&text,
                  "no result: its machine has another build of ssdlab, or other input files");
    } else if (access(output.text, F_OK) != 0) {
        words_add(&text,
                  "no word from its job: that was cancelled before it began, or its machine "
                  "does not see %s",
                  batch->results_folder);
    } else {
        words_add(&text, "%s%s", *status ? "status " : "a job that was killed", status);
        if (*last && rename(output.text, log.text) == 0)
            words_extend(&text, ": %s (see %s)", last, log.text);
    }
    run->failure = check_memory(strdup(text.items[0]));
    words_free(&text);
}

static void results_collect(struct batch *batch)
{
    // NFS remembers for a while that a result was missing, unless its folder is read again.
    count_files(batch->results_folder, "json");
    for (size_t i = 0; i < batch->count; i++) {
        struct json_object *result = results_folder_load(batch->results_folder, batch->items[i]);
        batch->items[i]->is_done = result != NULL;
        json_object_put(result);
        if (!batch->items[i]->is_done && !batch->waiting.signal)
            note_failure(batch, i);
    }
}

// A launcher that fails with something to say before any job has begun has refused them all.
static bool check_launched(const struct batch *batch, struct problem *problem)
{
    char tail[LOG_TAIL_BYTES + 1];
    log_read_tail(batch_path(batch, "log").text, tail);
    return !*tail || count_files(batch->folder, "out") > 0 ||
           problem_set(problem, "%s has run no job:\n%s",
                       batch->launch->is_slurm ? "Slurm" : "GNU parallel", tail);
}

static bool batch_run(struct batch *batch, struct problem *problem)
{
    if (!folder_make(batch, problem))
        return false;
    bool ok = script_write(batch, problem) &&
              (batch->launch->is_slurm || list_write(batch, problem)) &&
              launcher_start(batch, problem);
    if (ok) {
        ok = !launcher_await(batch) || check_launched(batch, problem);
        launcher_stop(batch);
    }
    ok = ok && inputs_check_unchanged(&batch->runs->inputs, problem);
    if (ok)
        results_collect(batch);
    folder_remove(batch);
    batch->ended_before += batch->count;
    batch->count = 0;
    return ok && !batch->waiting.signal;
}

bool launcher_run(struct runs *runs, const char *folder, const struct launch *launch, int *signal,
                  struct problem *problem)
{
    struct batch batch = {.runs = runs, .launch = launch, .results_folder = folder};
    bool ok = true;
    for (size_t i = 0; i < runs->count; i++)
        batch.wanted += !runs->items[i].is_done;
    progress_start(&batch.progress);
    children_begin(&batch.waiting);
    for (size_t i = 0; ok && i < runs->count; i++) {
        if (!runs->items[i].is_done)
            batch.items[batch.count++] = &runs->items[i];
        if (batch.count == BATCH_RUNS_MOST || (batch.count > 0 && i + 1 == runs->count))
            ok = batch_run(&batch, problem);
    }
    children_end(&batch.waiting);
    progress_clear(&batch.progress);
    *signal = batch.waiting.signal;
    return ok;
}
