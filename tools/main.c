// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/arguments.h"
#include "tools/cli/help.h"
#include "tools/cli/terminal.h"

static int refuse(const struct problem *problem)
{
    fputs("ssdlab: ", stderr);
    terminal_print_text(stderr, problem->text);
    fputs("\nTry 'ssdlab --help'.\n", stderr);
    return EXIT_USAGE;
}

// Parses the words after the command's name and runs it, or prints its --help.
static int command_run(const struct command *command, int count, char *const words[])
{
    struct arguments arguments;
    struct problem problem;
    int status = EXIT_SUCCESS;
    if (!arguments_parse(&arguments, command, count, words, &problem))
        status = command_refuse(&arguments, &problem);
    else if (arguments.wants_help)
        help_print_command(stdout, command);
    else
        status = command->run(&arguments);
    arguments_free(&arguments);
    return status;
}

static int dispatch(int count, char *words[])
{
    if (count == 0) {
        help_print_overview(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("ssdlab " SSDLAB_VERSION);
        return EXIT_SUCCESS;
    }
    bool wants_help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
                      strcmp(words[0], "help") == 0;
    if (wants_help && count == 1) {
        help_print_overview(stdout);
        return EXIT_SUCCESS;
    }
    struct problem problem;
    const char *name = words[wants_help ? 1 : 0];
    if (name[0] == '-') {
        problem_set(&problem, "a command must come before '%s'", name);
        return refuse(&problem);
    }
    const struct command *command = command_find(name, &problem);
    if (!command)
        return refuse(&problem);
    if (!wants_help)
        return command_run(command, count - 1, words + 1);
    help_print_command(stdout, command);
    return EXIT_SUCCESS;
}

int main(int argc, char *argv[])
{
    // If our parent has left this signal ignored, no command could wait for a child of its own.
    signal(SIGCHLD, SIG_DFL);
    int status = dispatch(argc - 1, argv + 1);
    // Output that was cut short, by a full disk for one, must not pass for a success.
    errno = EIO;
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_SUCCESS) {
        fprintf(stderr, "ssdlab: cannot write standard output: %s\n", strerror(errno));
        return EXIT_FAILURE;
    }
    return status;
}
