// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/command.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/check.h"
#include "common/suggest.h"

const struct command_option command_config_option = {
    .name = "config",
    .value = "FILE",
    .help = "read settings from an INI file; options win over it, and it wins over the profile",
};

const struct command *command_find(const char *name, struct problem *problem)
{
    struct suggestion suggestion = {.typed = name};
    for (const struct command *const *command = commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
        suggestion_offer(&suggestion, (*command)->name);
    }
    if (suggestion.best)
        problem_set(problem, "unknown command '%s': did you mean '%s'?", name, suggestion.best);
    else
        problem_set(problem, "unknown command '%s'", name);
    return NULL;
}

const struct command_option *command_find_option(const struct command *command, const char *name)
{
    for (const struct command_option *row = command->options; row && row->name; row++)
        if (strcmp(row->name, name) == 0)
            return row;
    return NULL;
}

const char *command_option_placeholder(const struct command_option *option)
{
    return option->choices ? option->choices : option->value;
}

bool command_option_takes_file(const struct command_option *option)
{
    return option->value && strstr(option->value, "FILE");
}

void command_open_standard_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            CHECK(open("/dev/null", O_RDWR) == stream);
}
