// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab log`: a result from the log pages of a drive that this machine sees.
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/cli/arguments.h"
#include "tools/cli/child.h"
#include "tools/cli/output_file.h"
#include "tools/log/device.h"
#include "tools/result/result.h"

// The exit statuses that shells use for the same cases.
enum {
    EXIT_CANNOT_RUN = 126,
    EXIT_NOT_FOUND = 127,
    EXIT_SIGNAL_BASE = 128
};

static void outlive_signal(int number)
{
    (void)number;
}

// Returns false if the program could not start. Either way `status` is the one to exit with.
static bool run_program(char *const words[], bool divert_output, int *status,
                        struct problem *problem)
{
    // Ctrl-C should end the program but not this process, which still reports what the drive did.
    // An empty handler does that. SIG_IGN would not, since the program would inherit it.
    struct sigaction earlier;
    sigaction(SIGINT, &(struct sigaction){.sa_handler = outlive_signal, .sa_flags = SA_RESTART},
              &earlier);
    struct child_streams streams = {.input = CHILD_INHERITS,
                                    .output = divert_output ? STDERR_FILENO : CHILD_INHERITS,
                                    .errors = CHILD_INHERITS};
    int outcome = 0;
    int error = child_run(words, streams, &outcome);
    sigaction(SIGINT, &earlier, NULL);

    if (error) {
        *status = error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN;
        return problem_set(problem, "cannot run %s: %s", words[0], strerror(error));
    }
    *status = WIFEXITED(outcome) ? WEXITSTATUS(outcome) : EXIT_SIGNAL_BASE + WTERMSIG(outcome);
    return true;
}

static int run_log(const struct arguments *arguments)
{
    const char *device = arguments->operands[0];
    struct problem problem;
    if (!arguments_check_output(arguments, "json", &problem))
        return command_refuse(arguments, &problem);

    bool explains = arguments_has(arguments, "explain");
    struct snapshot before;
    struct snapshot after;
    int status = EXIT_SUCCESS;
    if (arguments->program) {
        if (!device_read_snapshot(device, explains, &before, &problem))
            return command_fail(arguments, &problem);
        bool json_has_stdout = output_file_is_stdout(arguments_text(arguments, "json"));
        if (!run_program(arguments->program, json_has_stdout, &status, &problem)) {
            command_fail(arguments, &problem);
            return status;
        }
    }
    if (!device_read_snapshot(device, explains, &after, &problem))
        return command_fail(arguments, &problem);

    struct json_object *result =
        result_create(arguments->program ? &before : NULL, &after, &problem);
    if (!result ||
        !result_deliver(result, arguments, arguments->program ? stderr : stdout, &problem))
        status = command_fail(arguments, &problem);
    json_object_put(result);
    return status;
}

static const struct command_option options[] = {
    RESULT_OPTIONS,
    {"explain", .help = "read what a drive with explain=on has counted, too"},
    {0},
};

const struct command log_command = {
    .name = "log",
    .summary = "read a drive's log pages, or their change across a command",
    .examples = "ssdlab log /dev/nvme0\n"
                "ssdlab log /dev/nvme0 --json=load.json -- sh -c 'cp -r /usr /mnt && sync'",
    .usage = "DEVICE [OPTION...] [-- COMMAND...]",
    .description =
        "Reads the log pages of an ssdlab drive, from inside the guest, and prints what it has "
        "done since it started.\n"
        "With a COMMAND, reports only what changed while that ran, on standard error, and exits "
        "with its status. Writes that are still in the guest's page cache when it ends have not "
        "reached the drive: finish with sync. With --json=-, the command's output goes to standard "
        "error.",
    .options = options,
    .operand = "DEVICE, such as /dev/nvme0",
    .min_operands = 1,
    .max_operands = 1,
    .takes_program = true,
    .run = run_log,
};
