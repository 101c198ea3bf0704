// SPDX-License-Identifier: GPL-2.0-or-later
// A subcommand of `ssdlab`, as a table. Parsing, --help, the man page and bash completion all
// come from it.
//
// To add the command NAME, define `const struct command NAME_command` in a folder of tools/ and
// say in that folder's meson.build:
//     tool_sources += files(...)
//     tool_dependencies += dependency(...)
//     tool_commands += 'NAME'
#pragma once

#include <stdbool.h>

#include "common/problem.h"

// The exit status for a wrong command line. The others are EXIT_SUCCESS and EXIT_FAILURE.
enum {
    EXIT_USAGE = 2
};

struct arguments;

// One option of a command. `ssdlab compare` reads these rows too: it accepts an option more than
// once only if its help says "may be repeated".
struct command_option {
    const char *name;     // "json" for --json
    char letter;          // 'o' for -o, or 0
    const char *value;    // "FILE" in --json=FILE; NULL for a flag or with `choices`
    const char *choices;  // "real|virtual": any other value is refused
    const char *fallback; // the value when the option is not given, or NULL
    const char *implied;  // the value of a bare --name, which then never takes the next word
    const char *help;     // a phrase with no capital and no full stop
};

struct command {
    const char *name;
    const char *summary;     // a phrase for the list of commands
    const char *examples;    // whole command lines and "# comments", separated by newlines
    const char *usage;       // what follows "ssdlab NAME "; one line for each form
    const char *description; // paragraphs separated by newlines; --help wraps them

    const struct command_option *options; // ends with a row that has no name; may be NULL
    const char *operand;                  // "DEVICE": what to ask for when operands are missing
    int min_operands;
    int max_operands;     // INT_MAX for any number
    bool takes_settings;  // --config=FILE, and an option for each of the drive's settings
    bool takes_program;   // what follows "--" is a program to run, not more operands
    bool forwards_others; // unknown --options are kept in `others`, not refused

    // Returns the exit status.
    int (*run)(const struct arguments *arguments);

    // Optional: whether `run` would accept the arguments. It runs and prints nothing, and leaves
    // no file behind.
    bool (*check)(const struct arguments *arguments, struct problem *problem);
};

// Every command that was built, then NULL.
extern const struct command *const commands[];

// The command with this name, or NULL and a suggestion.
const struct command *command_find(const char *name, struct problem *problem);

// The row of `command->options` with this name, or NULL.
const struct command_option *command_find_option(const struct command *command, const char *name);

// --config, which every command that takes settings has.
extern const struct command_option command_config_option;

// What stands after "--name=" in help: the choices, or a word such as FILE. NULL for a flag.
const char *command_option_placeholder(const struct command_option *option);

// Whether the placeholder contains the word FILE.
bool command_option_takes_file(const struct command_option *option);

// Opens /dev/null in place of any standard stream that is closed. Otherwise the next pipe or socket
// would get that stream's number, and be sent what was meant for the user.
void command_open_standard_streams(void);
