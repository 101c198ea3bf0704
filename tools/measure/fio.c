// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/measure/fio.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/cli/child.h"

enum {
    EXIT_NOT_FOUND = 127
};

struct words fio_words(const struct target *target, unsigned seed)
{
    static const char *const shared[] = {
        "fio",
        "--output-format=json",
        "--thread",
        "--ioengine=libaio",
        "--allow_file_create=0",
        "--disk_util=0",
        "--norandommap",
        "--randrepeat=0", // or fio would ignore the seed, and write the same addresses in each run
        "--random_generator=tausworthe64",
        "--lat_percentiles=1",
        "--percentile_list=50:99:99.9",
        "--group_reporting",
        NULL,
    };
    struct words words = {0};
    for (const char *const *word = shared; *word; word++)
        words_add(&words, "%s", *word);
    // fio gets the very file that the guards have passed. It would also cut a name at a colon.
    words_add(&words, "--filename=/proc/self/fd/%d", target->descriptor);
    words_add(&words, "--direct=%d", target->is_device);
    words_add(&words, "--randseed=%u", seed);
    return words;
}

static _Noreturn void become_fio(const struct target *target, const struct words *words, int output,
                                 pid_t parent)
{
    // fio must not go on writing to the drive after this program has gone.
    if (child_die_with(parent, SIGKILL) && fcntl(target->descriptor, F_SETFD, 0) == 0 &&
        dup2(output, STDOUT_FILENO) >= 0)
        execvp(words->items[0], words->items);
    _exit(EXIT_NOT_FOUND);
}

static bool await_fio(pid_t child, struct problem *problem)
{
    int status;
    if (child < 0 || waitpid(child, &status, 0) != child)
        return problem_set(problem, "cannot run fio: %s", strerror(errno));
    if (WIFSIGNALED(status))
        return problem_set(problem, "fio was ended by signal %d", WTERMSIG(status));
    if (WEXITSTATUS(status) == EXIT_NOT_FOUND)
        return problem_set(problem, "cannot run fio: install it, and put it on the PATH");
    return status == 0 || problem_set(problem, "fio failed with status %d", WEXITSTATUS(status));
}

// fio prints its remarks before the report, on the same output.
static struct json_object *report_read(FILE *output, struct problem *problem)
{
    char *text = NULL;
    size_t size = 0;
    const char *start = NULL;
    if (fseek(output, 0, SEEK_SET) == 0 && getdelim(&text, &size, '\0', output) > 0)
        start = strchr(text, '{');
    struct json_object *report = json_parse("fio's report", start ? start : "", problem);
    free(text);
    return report;
}

struct json_object *fio_run(const struct target *target, const struct words *words,
                            struct problem *problem)
{
    FILE *output = tmpfile();
    if (!output) {
        problem_set(problem, "cannot make a file for fio's report: %s", strerror(errno));
        return NULL;
    }
    pid_t parent = getpid(), child = fork();
    if (child == 0)
        become_fio(target, words, fileno(output), parent);
    struct json_object *report = await_fio(child, problem) ? report_read(output, problem) : NULL;
    fclose(output);
    return report;
}

struct json_object *fio_job(struct json_object *report, size_t index)
{
    return json_get_item(report, "jobs", index);
}
