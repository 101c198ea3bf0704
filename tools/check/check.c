// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab check`: runs the firmware's own tests on a policy. Each trial has a process to itself, so
// a plug-in that crashes or never returns is reported like any other fault.
#include <errno.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/check/trials.h"
#include "tools/cli/arguments.h"
#include "tools/cli/terminal.h"

enum {
    TRIAL_SECONDS_MOST = 60 // of processor time; a trial takes well under one
};

static const char *const trial_names[TRIAL_KINDS] = {"shadow copy", "power cuts", "state files"};

static void report_failure(const struct shadow *shadow, const char *what)
{
    (void)shadow;
    fputs("  ", stdout);
    terminal_print_text(stdout, what);
    fputc('\n', stdout);
    fflush(stdout);
    _exit(EXIT_FAILURE);
}

static bool trial_passes(const struct trial *trial, const char *folder)
{
    char path[SETTING_TEXT_BYTES];
    snprintf(path, sizeof path, "%.900s/drive.ssd", folder);
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CPU, &(struct rlimit){TRIAL_SECONDS_MOST, TRIAL_SECONDS_MOST + 1});
        trial_run(trial, path, report_failure);
        _exit(EXIT_SUCCESS);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) < 0) {
        printf("  cannot run it: %s\n", strerror(errno));
        return false;
    }
    unlink(path);
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU)
        printf("  it was still running after %d s\n", TRIAL_SECONDS_MOST);
    else if (WIFSIGNALED(status))
        printf("  it crashed: %s\n", strsignal(WTERMSIG(status)));
    return status == 0;
}

// Stops at the first drive that fails, and passes over one that the settings do not suit.
static bool kind_passes(const struct settings_source *given, enum trial_kind kind, uint64_t drives,
                        const char *folder)
{
    static struct trial trial;
    struct problem problem;
    unsigned passed = 0;
    for (uint64_t seed = 0; seed < drives; seed++) {
        if (!trial_make(&trial, given, kind, seed, &problem))
            continue;
        if (!trial_passes(&trial, folder)) {
            printf("  on the drive %s\nFAIL %s\n", trial.text, trial_names[kind]);
            return false;
        }
        passed++;
    }
    if (passed > 0) {
        printf("ok   %s, on %u drives\n", trial_names[kind], passed);
        return true;
    }
    printf("FAIL %s: no drive suits the settings: ", trial_names[kind]);
    terminal_print_text(stdout, problem.text);
    fputc('\n', stdout);
    return false;
}

static bool request_take(const struct arguments *arguments, struct settings_source *given,
                         uint64_t *drives, struct problem *problem)
{
    if (!arguments_count(arguments, "drives", 1, 100000, drives, problem) ||
        !arguments_settings(arguments, given, problem))
        return false;
    const struct settings *values = &given->values;
    if (*values->state || *values->record || *values->timeline || values->data.mode != DATA_RAM)
        return problem_set(problem, "the tests make their own drives: leave out state, record, "
                                    "timeline and data");
    return ftl_configure(given, &(struct settings){0}, problem);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status;
    (void)type;
    (void)place;
    return remove(path);
}

static int run_check(const struct arguments *arguments)
{
    struct problem problem;
    struct settings_source given;
    uint64_t drives = 0;
    if (!request_take(arguments, &given, &drives, &problem))
        return command_refuse(arguments, &problem);
    const char *temporary = getenv("TMPDIR");
    char folder[SETTING_TEXT_BYTES];
    snprintf(folder, sizeof folder, "%s/ssdlab-XXXXXX",
             temporary && *temporary ? temporary : "/tmp");
    if (!mkdtemp(folder)) {
        problem_set(&problem, "cannot make %s: %s", folder, strerror(errno));
        return command_fail(arguments, &problem);
    }
    unsigned passed = 0;
    for (unsigned kind = 0; kind < TRIAL_KINDS; kind++)
        passed += kind_passes(&given, kind, drives, folder);
    // A trial that failed may have left the temporary file of its state behind.
    nftw(folder, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
    printf("%u passed, %u failed\n", passed, TRIAL_KINDS - passed);
    return passed == TRIAL_KINDS ? EXIT_SUCCESS : EXIT_FAILURE;
}

static const struct command_option options[] = {
    {"drives", .value = "N", .fallback = "20", .help = "run each test on so many drives"},
    {0},
};

const struct command check_command = {
    .name = "check",
    .summary = "run the firmware's tests on a plug-in or any other policy",
    .examples = "ssdlab check --plugin=recent.so\n"
                "ssdlab check --plugin=recent.so --window=0.1 --drives=200",
    .usage = "--plugin=FILE.so [OPTION...] [SETTING...]",
    .description =
        "Runs three tests on small drives of many shapes, with the settings given. Random reads, "
        "writes and trims are checked against a shadow copy while GC runs. The power is cut again "
        "and again. A run that is saved and loaded must count exactly as one that never stopped.",
    .options = options,
    .takes_settings = true,
    .run = run_check,
};
