// SPDX-License-Identifier: GPL-2.0-or-later
// The text of --help.
#pragma once

#include <stdio.h>

#include "common/settings.h"
#include "tools/cli/command.h"

// What ssdlab is, as a phrase.
extern const char help_tagline[];

void help_print_overview(FILE *stream);
void help_print_command(FILE *stream, const struct command *command);
void help_print_setting(FILE *stream, const struct setting *setting);

void help_print_heading(FILE *stream, const char *heading);

// An indented label, and beside it, from `column`, its text.
void help_print_entry(FILE *stream, int column, const char *label, const char *text);

struct help_text {
    char text[3 * SETTING_TEXT_BYTES];
};

// The two columns of an option's or a setting's entry, which the man page shares.
struct help_text help_option_label(const struct command_option *option);
struct help_text help_option_text(const struct command_option *option);
struct help_text help_setting_label(const struct setting *setting);
struct help_text help_setting_text(const struct setting *setting);

// What a setting takes, with the names of the profiles or the policies written out.
struct setting_text help_setting_range(const struct setting *setting);

// Whether this row of the settings table is the first of its group.
bool help_setting_starts_group(const struct setting *setting);

// The policy, settings and counters of the plug-in that the command line has loaded, if any.
void help_print_plugins(FILE *stream);
