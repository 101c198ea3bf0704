// SPDX-License-Identifier: GPL-2.0-or-later
// Bash completion: two functions made from the tables, and one that is always the same.
#include <stdio.h>

#include "common/settings.h"
#include "ftl/ftl.h"
#include "tools/cli/command.h"
#include "tools/manual/manual.h"

// Bash makes three words of --name=value. With no match, it falls back on file names.
static const char completer[] =
    "_ssdlab() {\n"
    "    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}\n"
    "    local command=${COMP_WORDS[1]} choices='' i\n"
    "    COMPREPLY=()\n"
    "    for ((i = 2; i < COMP_CWORD; i++)); do\n"
    "        [[ ${COMP_WORDS[i]} != -- ]] || return 0\n"
    "    done\n"
    "    if ((COMP_CWORD == 1)); then\n"
    "        choices=$(_ssdlab_options '')\n"
    "    elif [[ $word == = ]]; then\n"
    "        choices=$(_ssdlab_values \"$command$before\") word=''\n"
    "    elif [[ $before == = ]]; then\n"
    "        choices=$(_ssdlab_values \"$command${COMP_WORDS[COMP_CWORD - 2]}\")\n"
    "    elif [[ $word == -* ]]; then\n"
    "        choices=$(_ssdlab_options \"$command\")\n"
    "    else\n"
    "        choices=$(_ssdlab_values \"$command$before\")\n"
    "    fi\n"
    "    mapfile -t COMPREPLY < <(compgen -W \"$choices\" -- \"$word\")\n"
    "    [[ ${#COMPREPLY[@]} != 1 || ${COMPREPLY[0]} != *= ]] || compopt -o nospace 2>/dev/null\n"
    "    return 0\n"
    "}\n"
    "\n"
    "complete -o default -F _ssdlab ssdlab\n";

static void print_command_options(const struct command *command)
{
    printf("    %s) echo --help", command->name);
    for (const struct command_option *option = command->options; option && option->name; option++)
        printf(" --%s%s", option->name,
               command_option_placeholder(option) && !option->implied ? "=" : "");
    if (command->takes_settings) {
        printf(" --%s=", command_config_option.name);
        for (size_t i = 0; i < settings_count; i++)
            printf(" --%s=", settings_table[i].name);
    }
    puts(" ;;");
}

static void print_options(void)
{
    fputs("_ssdlab_options() {\n    case $1 in\n    '') echo --help --version", stdout);
    for (const struct command *const *command = commands; *command; command++)
        printf(" %s", (*command)->name);
    puts(" ;;");
    for (const struct command *const *command = commands; *command; command++)
        print_command_options(*command);
    puts("    esac\n}\n");
}

static void print_option_values(const struct command *command, const struct command_option *option)
{
    printf("    %s--%s) echo ", command->name, option->name);
    for (const char *at = option->choices; *at; at++)
        putchar(*at == '|' ? ' ' : *at);
    puts(" ;;");
}

static void print_setting_values(const struct setting *setting)
{
    if (setting->type != SETTING_SWITCH && !setting->choices && setting->type != SETTING_NAME &&
        setting->type != SETTING_DATA)
        return;
    printf("    *--%s) echo", setting->name);
    if (setting->type == SETTING_SWITCH)
        fputs(" on off", stdout);
    if (setting->type == SETTING_DATA)
        fputs(" ram none file:", stdout);
    for (size_t i = 0; setting->choices && setting->choices[i]; i++)
        printf(" %s", setting->choices[i]);
    const char *name;
    const char *help;
    for (size_t i = 0; ftl_setting_choice(setting, i, &name, &help); i++)
        printf(" %s", name);
    puts(" ;;");
}

static void print_values(void)
{
    puts("_ssdlab_values() {\n    case $1 in");
    for (const struct command *const *command = commands; *command; command++)
        for (const struct command_option *row = (*command)->options; row && row->name; row++)
            if (row->choices)
                print_option_values(*command, row);
    for (size_t i = 0; i < settings_count; i++)
        print_setting_values(&settings_table[i]);
    puts("    esac\n}\n");
}

void completion_print(void)
{
    puts("# Bash completion for ssdlab, made by its build.\n# shellcheck shell=bash\n");
    print_options();
    print_values();
    fputs(completer, stdout);
}
