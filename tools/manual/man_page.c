// SPDX-License-Identifier: GPL-2.0-or-later
// The man page, in roff's `man` macros.
#include "ftl/ftl.h"
#include "tools/cli/help.h"
#include "tools/manual/manual.h"

// Text that roff prints as it is, then a newline. `separator` stands for each newline within.
static void print_text(const char *text, const char *separator)
{
    fputs("\\&", stdout);
    for (; *text; text++) {
        if (*text == '\n')
            printf("\n%s\\&", separator);
        else if (*text == '-')
            fputs("\\-", stdout);
        else if (*text == '\'')
            fputs("\\(aq", stdout);
        else if (*text == '|') // a long list of choices may break here
            fputs("|\\:", stdout);
        else if (*text == '\\')
            fputs("\\e", stdout);
        else
            putchar(*text);
    }
    putchar('\n');
}

static void print_entry(const char *label, const char *text)
{
    fputs(".TP\n.B\n", stdout);
    print_text(label, "");
    print_text(text, "");
}

static void print_option(const struct command_option *option)
{
    print_entry(help_option_label(option).text, help_option_text(option).text);
}

static void print_command(const struct command *command)
{
    char usage_start[64];
    snprintf(usage_start, sizeof usage_start, ".br\n.B ssdlab %s\n", command->name);
    printf(".SS \"ssdlab %s\"\n%s", command->name, usage_start);
    print_text(command->usage, usage_start);
    puts(".PP");
    print_text(command->description, ".PP\n");
    for (const struct command_option *option = command->options; option && option->name; option++)
        print_option(option);
    if (command->takes_settings)
        print_option(&command_config_option);
    puts(".PP\nExamples:\n.RS\n.EX");
    print_text(command->examples, "");
    puts(".EE\n.RE");
}

static void print_setting(const struct setting *setting)
{
    if (help_setting_starts_group(setting))
        printf(".SS \"%s\"\n", setting->group);
    print_entry(help_setting_label(setting).text, help_setting_text(setting).text);
    const char *name;
    const char *help;
    for (size_t i = 0; ftl_setting_choice(setting, i, &name, &help); i++) {
        puts(".RS");
        print_entry(name, help);
        puts(".RE");
    }
}

void man_page_print(void)
{
    printf(".TH SSDLAB 1 \"\" \"ssdlab " SSDLAB_VERSION "\"\n"
           ".ad l\n.nh\n"
           ".SH NAME\nssdlab \\- %s\n"
           ".SH SYNOPSIS\n.B ssdlab\n.IR COMMAND \" [\" ARGUMENT ...]\n.br\n"
           ".B ssdlab\n.RI [ COMMAND ]\n.B \\-\\-help\n.br\n.B ssdlab \\-\\-version\n"
           ".SH COMMANDS\n",
           help_tagline);
    for (const struct command *const *command = commands; *command; command++)
        print_entry((*command)->name, (*command)->summary);
    for (const struct command *const *command = commands; *command; command++)
        print_command(*command);

    puts(".SH SETTINGS");
    print_text("A setting is given as --name=value, or as name = value in the file of --config. "
               "An option overrides the file, and the file overrides the profile.\n"
               "A SIZE takes K, M, G or T (powers of two), and a TIME ns, us, ms or s. A SHARE is "
               "0.25, 25% or 1/4. An AMOUNT is a size, or a multiple of the capacity such as 3x.",
               ".PP\n");
    for (size_t i = 0; i < settings_count; i++)
        print_setting(&settings_table[i]);

    puts(".SH \"EXIT STATUS\"");
    print_text("0 for success, 2 for a wrong command line or wrong settings, and 1 for any other "
               "failure. When ssdlab runs a command that follows --, it exits with that command's "
               "status.",
               "");
    puts(".SH ENVIRONMENT");
    print_entry("NO_COLOR", "If it is not empty, there is no colour even on a terminal.");
    puts(".SH \"SEE ALSO\"\n.BR fio (1),\n.BR nvme (1),\n.BR qemu\\-system (1)");
}
