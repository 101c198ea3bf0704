// SPDX-License-Identifier: GPL-2.0-or-later
// The page docs/reference/settings.md. A test fails if the committed page differs from this output.
#include <ctype.h>

#include "common/config_file.h"
#include "ftl/ftl.h"
#include "tools/cli/help.h"
#include "tools/manual/manual.h"

static const char introduction[] =
    "<!-- Made from the settings table: build/tools/manual/ssdlab-manual settings > "
    "docs/reference/settings.md -->\n"
    "# Settings\n"
    "\n"
    "A setting has one name everywhere:\n"
    "\n"
    "```sh\n"
    "ssdlab sim --workload=uniform --spare=7%           # an option\n"
    "ssdlab settings --profile=tlc > drive.ini          # every value in effect, as an INI file\n"
    "ssdlab vm --config=drive.ini                       # name = value, in that file\n"
    "qemu-system-x86_64 ... -device ssdlab,spare=7%     # a QEMU property\n"
    "```\n"
    "\n"
    "An option overrides the file, and the file overrides the profile. An unknown name or value is "
    "an error.\n"
    "`ssdlab settings --describe NAME` explains one, and `--profiles` lists the profiles. "
    "`ssdlab sim`\n"
    "has [two defaults of its own](simulator.md#the-drive-at-the-start).\n"
    "\n"
    "| kind | written as |\n"
    "|---|---|\n"
    "| size | `4096`, `16K`, `1.5G`; K, M, G and T are powers of two |\n"
    "| time | `40us`, with `ns`, `us`, `ms` or `s` |\n"
    "| share | `0.25`, `25%` or `1/4` |\n"
    "| amount | a size, or `3x` for three times the user capacity |\n";

static void print_file_rules(void)
{
    printf(
        "\nIn an INI file, `[sections]` are only headings, and `;` or `#` starts a comment at "
        "the start of a\n"
        "line or after a space. Quote a value that holds one. Letter case in names does not "
        "matter, and\n"
        "a setting may not have two values. The file may be in UTF-8, UTF-16 or UTF-32, with any "
        "line\n"
        "ending, and has at most %d lines of %d bytes.\n",
        CONFIG_MAX_LINES, CONFIG_MAX_LINE_BYTES);
}

// Text for a table's cell.
static void print_cell(const char *text)
{
    putchar(' ');
    for (; *text; text++) {
        if (*text == '|' || *text == '*' || *text == '<')
            putchar('\\');
        putchar(*text);
    }
    fputs(" |", stdout);
}

static void print_setting(const struct setting *setting)
{
    if (help_setting_starts_group(setting))
        printf("\n## %c%s\n\n| name | default | takes | meaning |\n|---|---|---|---|\n",
               toupper((unsigned char)setting->group[0]), setting->group + 1);
    printf("| `%s` |", setting->name);
    print_cell(setting->initial);
    print_cell(help_setting_range(setting).text);
    print_cell(setting->help);
    putchar('\n');
}

static void print_choices(const struct setting *setting)
{
    printf("\n## Values of `%s`\n\n| value | meaning |\n|---|---|\n", setting->name);
    const char *name;
    const char *help;
    for (size_t i = 0; ftl_setting_choice(setting, i, &name, &help); i++) {
        printf("| `%s` |", name);
        print_cell(help);
        putchar('\n');
    }
}

static void print_profile_values(void)
{
    puts("\n## What each profile sets\n\n| profile | settings |\n|---|---|");
    for (const struct profile *profile = profiles_table; profile < profiles_table + profiles_count;
         profile++) {
        printf("| `%s` |", profile->name);
        for (size_t i = 0; profile->values[i][0]; i++)
            printf(" `%s=%s`", profile->values[i][0], profile->values[i][1]);
        puts(" |");
    }
}

void reference_print(void)
{
    fputs(introduction, stdout);
    print_file_rules();
    for (size_t i = 0; i < settings_count; i++)
        print_setting(&settings_table[i]);
    for (size_t i = 0; i < settings_count; i++)
        if (settings_table[i].type == SETTING_NAME)
            print_choices(&settings_table[i]);
    print_profile_values();
}
