// SPDX-License-Identifier: GPL-2.0-or-later
// A command line, parsed against a command's table of options.
//
// Options are --name=value, --name value, -x value and --flag, in any order with the operands.
// Names are never abbreviated, so that a new option cannot break a script.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/problem.h"
#include "common/settings.h"
#include "tools/cli/command.h"

enum argument_kind {
    ARGUMENT_OPTION,  // a row of the command's table
    ARGUMENT_SETTING, // one of the drive's settings; its value is not yet checked
    ARGUMENT_CONFIG,  // --config
};

// One option as the user gave it.
struct argument {
    enum argument_kind kind;
    const char *name;
    const char *value; // "" for a flag
};

// The strings belong to the words that were parsed, or to the tables.
struct arguments {
    const struct command *command;
    struct argument *given; // in the order typed
    int given_count;
    char **operands; // the words that are not options
    int operand_count;
    char **others; // with `forwards_others`: the unknown options, each as typed, in one word
    int other_count;
    char *const *program; // with `takes_program`: the words after "--", then NULL; NULL if none
    bool wants_help;      // nothing after --help was parsed
};

// `words[count]` is NULL. Call arguments_free() whatever the outcome.
bool arguments_parse(struct arguments *arguments, const struct command *command, int count,
                     char *const words[], struct problem *problem);
void arguments_free(struct arguments *arguments);

// Loads a plug-in that the command line names, and refuses one whose settings would be hidden by
// the command's own options. arguments_parse does this for a command that takes settings.
bool arguments_load_plugin(const struct command *command, const char *path,
                           struct problem *problem);

// In the calls below `name` must be in the command's table.

bool arguments_has(const struct arguments *arguments, const char *name);

// The last value given, else the option's fallback, else NULL.
const char *arguments_text(const struct arguments *arguments, const char *name);

// Each value of an option that may be repeated, from index 0; then NULL.
const char *arguments_nth(const struct arguments *arguments, const char *name, int index);

// arguments_text() as a quantity from `least` to `most`; a problem names the option. With neither
// a value nor a fallback they succeed and leave the result alone.
bool arguments_count(const struct arguments *arguments, const char *name, uint64_t least,
                     uint64_t most, uint64_t *count, struct problem *problem);
bool arguments_size(const struct arguments *arguments, const char *name, uint64_t least,
                    uint64_t most, uint64_t *bytes, struct problem *problem);
bool arguments_time(const struct arguments *arguments, const char *name, uint64_t *ns,
                    struct problem *problem);
bool arguments_share(const struct arguments *arguments, const char *name, double *share,
                     struct problem *problem);

// Collects each --config file and then each setting's option, for ftl_configure(). Refuses a
// `record` or `timeline` file that the command line also names for something else.
bool arguments_settings(const struct arguments *arguments, struct settings_source *source,
                        struct problem *problem);

// Checks the output file that option `name` gives, if it does: that it can be written, and that it
// is no file which another option or an operand names.
bool arguments_check_output(const struct arguments *arguments, const char *name,
                            struct problem *problem);

// Print "ssdlab NAME: message" on standard error and return the status for `run` to return:
// EXIT_USAGE when the command line or the settings are wrong, EXIT_FAILURE for anything else.
int command_refuse(const struct arguments *arguments, const struct problem *problem);
int command_fail(const struct arguments *arguments, const struct problem *problem);
