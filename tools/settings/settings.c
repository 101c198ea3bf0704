// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab settings`: the profiles, what each setting means, and the values in effect.
#include <stdlib.h>
#include <string.h>

#include "common/config_file.h"
#include "common/plugin.h"
#include "ftl/ftl.h"
#include "tools/cli/arguments.h"
#include "tools/cli/help.h"

enum {
    PROFILE_COLUMN = 16
};

static void print_profiles(void)
{
    for (size_t i = 0; i < profiles_count; i++)
        help_print_entry(stdout, PROFILE_COLUMN, profiles_table[i].name, profiles_table[i].help);
    puts("\n'ssdlab settings --profile=NAME' prints a profile's values.");
}

static void print_ini(const struct settings_source *given, const struct settings *settings)
{
    printf("# A drive of %s, on %s of NAND. Use this file with --config=FILE.\n",
           quantity_describe_size(settings->user_bytes).text,
           quantity_describe_size(settings_raw_bytes(settings)).text);
    for (size_t i = 0; i < settings_count; i++) {
        const struct setting *setting = &settings_table[i];
        if (help_setting_starts_group(setting))
            printf("\n[%s]\n", setting->group);
        if (strcmp(setting->initial, "auto") == 0 && given->layers[i] == LAYER_DEFAULT)
            puts("# Set this to auto if you change what it depends on.");
        if (strcmp(setting->name, "plugin") == 0 && *settings->plugin)
            fputs("# A file may not load code, so give this one as an option.\n# ", stdout);
        config_file_print_entry(stdout, setting->name, setting_format(setting, settings).text);
    }
}

static bool describe_named(const struct arguments *arguments, struct problem *problem)
{
    for (int i = 0; i < arguments->operand_count; i++) {
        const struct setting *setting = plugin_find_any_setting(arguments->operands[i], problem);
        if (!setting)
            return false;
        help_print_setting(stdout, setting);
    }
    return true;
}

static void describe_all(void)
{
    for (size_t i = 0; i < settings_count; i++) {
        if (help_setting_starts_group(&settings_table[i])) {
            fputs(i ? "\n" : "", stdout);
            help_print_heading(stdout, settings_table[i].group);
        }
        help_print_setting(stdout, &settings_table[i]);
    }
    help_print_plugins(stdout);
}

static bool print_chosen(const struct arguments *arguments, struct problem *problem)
{
    bool lists = arguments_has(arguments, "profiles");
    bool describes = arguments_has(arguments, "describe");
    if ((lists || describes) && arguments->given_count > 1 + (plugin_loaded(0) != NULL))
        return problem_set(problem, "--%s goes with no other option",
                           lists ? "profiles" : "describe");
    if (arguments->operand_count > 0 && !describes)
        return problem_set(problem,
                           "unexpected '%s': give a setting as --name=value, or ask about "
                           "one with --describe",
                           arguments->operands[0]);
    if (arguments->operand_count > 0)
        return describe_named(arguments, problem);
    if (lists || describes) {
        (lists ? print_profiles : describe_all)();
        return true;
    }
    struct settings_source given;
    struct settings settings;
    if (!arguments_settings(arguments, &given, problem) ||
        !ftl_configure(&given, &settings, problem))
        return false;
    print_ini(&given, &settings);
    return true;
}

static int run_settings(const struct arguments *arguments)
{
    struct problem problem;
    return print_chosen(arguments, &problem) ? EXIT_SUCCESS : command_refuse(arguments, &problem);
}

static const struct command_option options[] = {
    {"profiles", .help = "list the profiles"},
    {"describe", .help = "explain the settings named, or all of them"},
    {0},
};

const struct command settings_command = {
    .name = "settings",
    .summary = "print the settings in effect, explain them, or list the profiles",
    .examples = "ssdlab settings --profile=tlc --size=8G > drive.ini\n"
                "ssdlab settings --profiles\n"
                "ssdlab settings --describe placement gc",
    .usage = "[SETTING...]\n--profiles\n--describe [NAME...]",
    .description = "Checks the settings as 'ssdlab vm' would, and prints every one, with the value "
                   "that it would have, as an INI file for --config.",
    .options = options,
    .max_operands = SETTINGS_MOST,
    .takes_settings = true,
    .run = run_settings,
};
