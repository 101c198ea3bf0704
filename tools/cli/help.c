// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/help.h"

#include <string.h>

#include "common/plugin.h"
#include "ftl/ftl.h"
#include "tools/cli/terminal.h"

enum {
    OPTION_COLUMN = 26,
    COMMAND_COLUMN = 12
};

const char help_tagline[] = "an emulated NVMe SSD, in a VM or a simulator";

struct help_text help_option_label(const struct command_option *option)
{
    char letter[sizeof "-x, "] = "";
    if (option->letter)
        snprintf(letter, sizeof letter, "-%c, ", option->letter);
    const char *value = command_option_placeholder(option);
    struct help_text label;
    snprintf(label.text, sizeof label.text, "%s--%s%s%s%s%s", letter, option->name,
             option->implied ? "[" : "", value ? "=" : "", value ? value : "",
             option->implied ? "]" : "");
    return label;
}

struct help_text help_option_text(const struct command_option *option)
{
    struct help_text help;
    if (option->fallback)
        snprintf(help.text, sizeof help.text, "%s (default %s)", option->help, option->fallback);
    else
        snprintf(help.text, sizeof help.text, "%s", option->help);
    return help;
}

static const char *setting_placeholder(const struct setting *setting)
{
    static const char *const placeholders[] = {
        [SETTING_COUNT] = "N",       [SETTING_SIZE] = "SIZE",   [SETTING_TIME] = "TIME",
        [SETTING_SHARE] = "SHARE",   [SETTING_REAL] = "NUMBER", [SETTING_AMOUNT] = "AMOUNT",
        [SETTING_SWITCH] = "on|off", [SETTING_CHOICE] = "NAME", [SETTING_NAME] = "NAME",
        [SETTING_PATH] = "FILE",     [SETTING_DATA] = "MODE",   [SETTING_LINK] = "NAME|SIZE",
        [SETTING_LIST] = "LIST",
    };
    return placeholders[setting->type];
}

struct help_text help_setting_label(const struct setting *setting)
{
    struct command_option option = {setting->name, .value = setting_placeholder(setting)};
    return help_option_label(&option);
}

struct setting_text help_setting_range(const struct setting *setting)
{
    struct setting_text range = setting_describe_range(setting);
    const char *name;
    const char *help;
    for (size_t i = 0; ftl_setting_choice(setting, i, &name, &help); i++) {
        size_t used = i ? strlen(range.text) : 0;
        snprintf(range.text + used, sizeof range.text - used, "%s%s", i ? ", " : "", name);
    }
    return range;
}

struct help_text help_setting_text(const struct setting *setting)
{
    struct help_text help;
    snprintf(help.text, sizeof help.text, "%s Takes %s; default %s.", setting->help,
             help_setting_range(setting).text, *setting->initial ? setting->initial : "none");
    return help;
}

bool help_setting_starts_group(const struct setting *setting)
{
    return setting == settings_table || strcmp(setting[-1].group, setting->group) != 0;
}

void help_print_heading(FILE *stream, const char *heading)
{
    fprintf(stream, "%s%s:%s\n", terminal_style(stream, STYLE_BOLD), heading,
            terminal_style(stream, STYLE_PLAIN));
}

static void print_lines(FILE *stream, const char *prefix, const char *lines)
{
    for (; *lines; lines += *lines == '\n') {
        int length = (int)strcspn(lines, "\n");
        fprintf(stream, "  %s%.*s\n", prefix, length, lines);
        lines += length;
    }
}

void help_print_entry(FILE *stream, int column, const char *label, const char *text)
{
    int used = fprintf(stream, "  %s", label);
    if (used + 2 > column) {
        fputc('\n', stream);
        used = 0;
    }
    fprintf(stream, "%*s", column - used, "");
    terminal_print_wrapped(stream, column, text);
}

static void print_option(FILE *stream, const struct command_option *option)
{
    help_print_entry(stream, OPTION_COLUMN, help_option_label(option).text,
                     help_option_text(option).text);
}

// Only the names: with all their help, the command's own would scroll out of sight.
static void print_setting_names(FILE *stream)
{
    fputc('\n', stream);
    help_print_heading(stream,
                       "Settings, as --name=value ('ssdlab settings --describe' explains each)");
    for (size_t row = 0; row < settings_count;) {
        const char *group = settings_table[row].group;
        char names[SETTINGS_MOST * (SETTING_NAME_BYTES + 1)];
        int used = 0;
        do {
            used += snprintf(names + used, sizeof names - (size_t)used, "%s ",
                             settings_table[row++].name);
        } while (row < settings_count && !help_setting_starts_group(&settings_table[row]));
        help_print_entry(stream, OPTION_COLUMN, group, names);
    }
}

void help_print_plugins(FILE *stream)
{
    const struct ssdlab_policy *policy = plugin_loaded(0);
    if (!policy)
        return;
    fputc('\n', stream);
    help_print_heading(stream, "The plug-in");
    help_print_entry(stream, OPTION_COLUMN, policy->name, policy->help);
    for (size_t i = 0; plugin_setting(i); i++)
        help_print_setting(stream, plugin_setting(i));
    for (size_t i = 0; i < SSDLAB_COUNTERS_MOST && policy->counters[i]; i++)
        fprintf(stream, "  It counts policy_counters.%s\n", policy->counters[i]);
}

void help_print_command(FILE *stream, const struct command *command)
{
    help_print_heading(stream, "Examples");
    print_lines(stream, "", command->examples);
    fputc('\n', stream);

    char prefix[64];
    snprintf(prefix, sizeof prefix, "ssdlab %s ", command->name);
    help_print_heading(stream, "Usage");
    print_lines(stream, prefix, command->usage);
    fputc('\n', stream);
    terminal_print_wrapped(stream, 0, command->description);
    fputc('\n', stream);

    help_print_heading(stream, "Options");
    for (const struct command_option *option = command->options; option && option->name; option++)
        print_option(stream, option);
    if (command->takes_settings)
        print_option(stream, &command_config_option);
    help_print_entry(stream, OPTION_COLUMN, "-h, --help", "show this help");
    if (command->takes_settings)
        print_setting_names(stream);
    help_print_plugins(stream);
}

// The first line of a command's examples that is not a comment, with any lines that continue it.
static void print_first_example(FILE *stream, const char *examples)
{
    for (; *examples; examples += *examples == '\n') {
        int length = (int)strcspn(examples, "\n");
        if (length > 0 && examples[0] != '#') {
            fprintf(stream, "  %.*s\n", length, examples);
            if (examples[length - 1] != '\\')
                return;
        }
        examples += length;
    }
}

void help_print_overview(FILE *stream)
{
    help_print_heading(stream, "Examples");
    for (const struct command *const *command = commands; *command; command++)
        print_first_example(stream, (*command)->examples);
    fputc('\n', stream);
    help_print_heading(stream, "Usage");
    print_lines(stream, "ssdlab ", "COMMAND [ARGUMENT...]\nCOMMAND --help\n--version");
    fprintf(stream, "\nssdlab is %s.\n\n", help_tagline);
    help_print_heading(stream, "Commands");
    for (const struct command *const *command = commands; *command; command++)
        help_print_entry(stream, COMMAND_COLUMN, (*command)->name, (*command)->summary);
}

void help_print_setting(FILE *stream, const struct setting *setting)
{
    help_print_entry(stream, OPTION_COLUMN, help_setting_label(setting).text,
                     help_setting_text(setting).text);
    const char *name;
    const char *help;
    for (size_t i = 0; ftl_setting_choice(setting, i, &name, &help); i++) {
        char label[2 * SETTING_NAME_BYTES];
        snprintf(label, sizeof label, "    %s", name);
        help_print_entry(stream, OPTION_COLUMN, label, help);
    }
}
