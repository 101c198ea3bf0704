// SPDX-License-Identifier: GPL-2.0-or-later
// The lists of values on a comparison's command line. A comma usually separates two values, but
// some values hold commas of their own.
#pragma once

#include "tools/cli/command.h"
#include "tools/cli/words.h"

enum list_syntax {
    LIST_PLAIN,      // a,b; the commas of zones:90/10,10/90 stay in it
    LIST_PATHS,      // as plain, but the whole text is one value if a file has that name
    LIST_ASSIGNMENT, // NAME=a,NAME=b; any other comma stays
    LIST_SWITCH,     // on,off, for a flag
    LIST_NONE,       // always one value, as typed
};

// Works the syntax out from the option's placeholder, such as FILE or NAME=VALUE. Pass NULL for a
// setting.
enum list_syntax list_syntax_of(const struct command_option *option);

// Adds the values of `text`. Unless the syntax is LIST_NONE, "\," is a comma within a value.
void list_split(enum list_syntax syntax, const char *text, struct words *values);

// Adds to the last of `words` a text that list_split() reads as `value` alone.
void list_write_one(enum list_syntax syntax, const char *value, struct words *words);
