// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/pool.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/check.h"
#include "tools/cli/progress.h"
#include "tools/compare/children.h"
#include "tools/compare/results_folder.h"
#include "tools/result/result.h"

enum {
    GRACE_TICKS = 5 * CHILDREN_TICKS_A_SECOND, // from SIGTERM to SIGKILL
};

struct child {
    pid_t pid; // 0 when the place is free
    struct run *run;
    int output; // a file in memory that takes its JSON
};

struct pool {
    struct runs *runs;
    const char *folder;
    struct child *children; // an array of `places`
    size_t places;          // how many children may run at once
    size_t running;
    size_t next;   // the first run that has not been looked at
    size_t wanted; // runs to make in this call
    size_t ended;  // of those
    struct children waiting;
};

static void add_child_words(const struct pool *pool, const struct run *run, struct words *words)
{
    struct words more = {0};
    if (run->scratch_path)
        words_add(&more, "--data=file:%s", run->scratch_path);
    if (run->recorder == run)
        words_add(&more, "--record=%s", results_folder_path(pool->folder, run, "trace").text);
    words_add(&more, "--quiet");
    words_add(&more, "--json=-");
    words_add(words, "%s", pool->runs->executable);
    runs_add_command(pool->runs, run, &more, words);
    words_free(&more);
}

static bool start_child(struct pool *pool, struct run *run, struct problem *problem)
{
    struct kept_path log_path = results_folder_path(pool->folder, run, "log");
    int log = open(log_path.text, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (log < 0)
        return problem_set(problem, "cannot write %s: %s", log_path.text, strerror(errno));
    struct child child = {.run = run, .output = memfd_create("result", MFD_CLOEXEC)};
    struct words words = {0};
    add_child_words(pool, run, &words);
    child.pid = child.output < 0 ? -1 : children_start(&pool->waiting, &words, child.output, log);
    int error = errno;
    words_free(&words);
    close(log);
    if (child.pid < 0) {
        if (child.output >= 0)
            close(child.output);
        return problem_set(problem, "cannot start a run: %s", strerror(error));
    }
    struct child *place = pool->children;
    while (place->pid)
        place++;
    *place = child;
    pool->running++;
    return true;
}

static bool is_wanted(const struct run *run)
{
    return !run->is_done && !run->failure && (!run_is_replay(run) || run->can_replay);
}

static bool fill_places(struct pool *pool, struct problem *problem)
{
    for (; pool->next < pool->runs->count && pool->running < pool->places; pool->next++) {
        struct run *run = &pool->runs->items[pool->next];
        if (is_wanted(run) && !start_child(pool, run, problem))
            return false;
    }
    return true;
}

static void note_failure(const struct pool *pool, struct run *run, int status)
{
    char tail[LOG_TAIL_BYTES + 1];
    struct kept_path log = results_folder_path(pool->folder, run, "log");
    const char *last = log_read_tail(log.text, tail);
    char cause[80];
    if (WIFSIGNALED(status))
        snprintf(cause, sizeof cause, "signal %d, %s", WTERMSIG(status),
                 strsignal(WTERMSIG(status)));
    else
        snprintf(cause, sizeof cause, "%sstatus %d", status == 0 ? "no result, and " : "",
                 WEXITSTATUS(status));
    CHECK(asprintf(&run->failure, "%s%s%s (see %s)", cause, *last ? ": " : "", last, log.text) >=
          0);
}

static struct json_object *read_output(const struct child *child)
{
    char path[40];
    struct problem unused;
    snprintf(path, sizeof path, "/proc/self/fd/%d", child->output);
    return result_read(path, &unused);
}

static bool keep_outcome(const struct pool *pool, const struct child *child, int status,
                         struct problem *problem)
{
    struct run *run = child->run;
    if (!inputs_check_unchanged(&pool->runs->inputs, problem))
        return false;
    struct json_object *result = status == 0 ? read_output(child) : NULL;
    if (!result) {
        note_failure(pool, run, status);
        return true;
    }
    run->is_done = results_folder_keep(pool->folder, run, result, problem);
    json_object_put(result);
    return run->is_done;
}

static void free_place(struct pool *pool, struct child *child)
{
    struct stat status;
    struct kept_path log = results_folder_path(pool->folder, child->run, "log");
    if (!child->run->failure && stat(log.text, &status) == 0 && status.st_size == 0)
        unlink(log.text);
    if (child->run->scratch_path)
        unlink(child->run->scratch_path);
    close(child->output);
    *child = (struct child){0};
    pool->running--;
    pool->ended++;
}

// Deals with the children that have ended. With no `problem`, their results are dropped.
static bool collect_children(struct pool *pool, struct problem *problem)
{
    for (size_t i = 0; i < pool->places; i++) {
        struct child *child = &pool->children[i];
        int status;
        if (!child->pid || waitpid(child->pid, &status, WNOHANG) != child->pid)
            continue;
        bool ok = !problem || keep_outcome(pool, child, status, problem);
        free_place(pool, child);
        if (!ok)
            return false;
    }
    return true;
}

static void stop_children(struct pool *pool)
{
    for (size_t tick = 0; pool->running > 0; tick++) {
        bool is_overdue = tick > GRACE_TICKS + pool->places;
        for (size_t i = 0; i < pool->places && (tick == 0 || is_overdue); i++)
            if (pool->children[i].pid)
                kill(pool->children[i].pid, is_overdue ? SIGKILL : SIGTERM);
        children_await(&pool->waiting);
        collect_children(pool, NULL);
    }
}

static bool work(struct pool *pool, struct progress *progress, struct problem *problem)
{
    while (pool->ended < pool->wanted) {
        if (!fill_places(pool, problem))
            return false;
        children_await(&pool->waiting);
        if (pool->waiting.signal || !collect_children(pool, problem))
            return false;
        progress_show(progress, (double)pool->ended / (double)pool->wanted,
                      "%zu of %zu runs done, %zu running", pool->ended, pool->wanted,
                      pool->running);
    }
    return true;
}

bool pool_run(struct runs *runs, const char *folder, size_t at_once, int *signal,
              struct problem *problem)
{
    struct pool pool = {
        .runs = runs,
        .folder = folder,
        .children = calloc(at_once, sizeof(struct child)),
        .places = at_once,
    };
    CHECK(pool.children);
    for (size_t i = 0; i < runs->count; i++)
        pool.wanted += is_wanted(&runs->items[i]);
    struct progress progress;
    progress_start(&progress);
    children_begin(&pool.waiting);
    bool ok = work(&pool, &progress, problem);
    stop_children(&pool);
    children_end(&pool.waiting);
    progress_clear(&progress);
    free(pool.children);
    *signal = pool.waiting.signal;
    return ok;
}
