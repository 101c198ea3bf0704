// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/arguments.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "common/config_file.h"
#include "common/plugin.h"
#include "common/quantity.h"
#include "common/suggest.h"
#include "tools/cli/output_file.h"
#include "tools/cli/terminal.h"

// The words that are still to be parsed.
struct cursor {
    char *const *next;
    char *const *end;
};

static const struct command_option *find_letter(const struct command *command, const char *word)
{
    for (const struct command_option *row = command->options; row && row->name; row++)
        if (row->letter == word[1] && (word[2] == '\0' || row->value))
            return row;
    return NULL;
}

static bool refuse_unknown(const struct command *command, const char *word, const char *name,
                           struct problem *problem)
{
    struct suggestion suggestion = {.typed = name};
    for (const struct command_option *row = command->options; row && row->name; row++)
        suggestion_offer(&suggestion, row->name);
    for (size_t i = 0; command->takes_settings && i < settings_count; i++)
        suggestion_offer(&suggestion, settings_table[i].name);
    for (size_t i = 0; plugin_setting(i); i++)
        suggestion_offer(&suggestion, plugin_setting(i)->name);
    if (command->takes_settings)
        suggestion_offer(&suggestion, command_config_option.name);
    suggestion_offer(&suggestion, "help");

    int length = (int)strcspn(word, "=");
    if (suggestion.best)
        return problem_set(problem, "unknown option '%.*s': did you mean --%s?", length, word,
                           suggestion.best);
    return problem_set(problem, "unknown option '%.*s'", length, word);
}

// Works out what `word` names. An option's row comes back too; a setting has none.
static bool identify(const struct command *command, const char *word, struct argument *argument,
                     const struct command_option **row, struct problem *problem)
{
    bool is_long = word[1] == '-';
    const char *start = word + (is_long ? 2 : 1);
    char name[2 * SETTING_NAME_BYTES];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);

    *row = is_long ? command_find_option(command, name) : find_letter(command, word);
    if (*row) {
        *argument = (struct argument){ARGUMENT_OPTION, (*row)->name, NULL};
        return true;
    }
    if (is_long && command->takes_settings) {
        if (strcmp(name, command_config_option.name) == 0) {
            *row = &command_config_option;
            *argument = (struct argument){ARGUMENT_CONFIG, (*row)->name, NULL};
            return true;
        }
        const struct setting *setting = plugin_find_any_setting(name, problem);
        if (setting) {
            *argument = (struct argument){ARGUMENT_SETTING, setting->name, NULL};
            return true;
        }
    }
    refuse_unknown(command, word, name, problem);
    return false;
}

static bool check_choice(const struct command_option *row, const char *value,
                         struct problem *problem)
{
    for (const char *choice = row->choices; *choice; choice += *choice == '|') {
        size_t length = strcspn(choice, "|");
        if (strlen(value) == length && strncmp(choice, value, length) == 0)
            return true;
        choice += length;
    }
    return problem_set(problem, "--%s takes one of %s, not '%s'", row->name, row->choices, value);
}

static bool take_value(struct argument *argument, const struct command_option *row,
                       const char *word, struct cursor *cursor, struct problem *problem)
{
    const char *equals = strchr(word, '=');
    if (row && !row->value && !row->choices) {
        argument->value = "";
        return !equals || problem_set(problem, "--%s takes no value", row->name);
    }
    if (word[1] != '-' && word[2]) {
        argument->value = word + 2 + (word[2] == '='); // as in -j4
    } else if (equals) {
        argument->value = equals + 1;
    } else if (row && row->implied) {
        argument->value = row->implied;
    } else if (cursor->next < cursor->end && strncmp(*cursor->next, "--", 2) != 0) {
        argument->value = *cursor->next++;
    } else {
        return problem_set(problem, "--%s needs a value: --%s=%s", argument->name, argument->name,
                           row ? command_option_placeholder(row) : "VALUE");
    }
    return !row || !row->choices || check_choice(row, argument->value, problem);
}

static bool parse_option(struct arguments *arguments, char *word, struct cursor *cursor,
                         struct problem *problem)
{
    struct argument *argument = &arguments->given[arguments->given_count];
    const struct command_option *row;
    if (!identify(arguments->command, word, argument, &row, problem)) {
        if (!arguments->command->forwards_others)
            return false;
        arguments->others[arguments->other_count++] = word;
        return true;
    }
    if (!take_value(argument, row, word, cursor, problem))
        return false;
    arguments->given_count++;
    return true;
}

static bool parse_after_separator(struct arguments *arguments, struct cursor *cursor,
                                  struct problem *problem)
{
    if (arguments->command->takes_program) {
        arguments->program = cursor->next;
        if (cursor->next == cursor->end)
            return problem_set(problem, "a command must follow '--'");
        cursor->next = cursor->end;
    }
    while (cursor->next < cursor->end)
        arguments->operands[arguments->operand_count++] = *cursor->next++;
    return true;
}

static bool check_operand_count(const struct arguments *arguments, struct problem *problem)
{
    const struct command *command = arguments->command;
    if (arguments->operand_count < command->min_operands)
        return problem_set(problem, "missing %s", command->operand);
    if (arguments->operand_count <= command->max_operands)
        return true;
    const char *extra = arguments->operands[command->max_operands];
    const char *hint = "";
    if (command->takes_settings && strchr(extra, '='))
        hint = ": a setting is written --name=value";
    else if (command->takes_program)
        hint = ": put '--' before a command to run";
    return problem_set(problem, "unexpected '%s'%s", extra, hint);
}

bool arguments_load_plugin(const struct command *command, const char *path, struct problem *problem)
{
    if (!plugin_load(path, problem))
        return false;
    for (size_t i = 0; plugin_setting(i); i++) {
        const char *name = plugin_setting(i)->name;
        if (command_find_option(command, name) || !strcmp(name, command_config_option.name) ||
            !strcmp(name, "help"))
            return problem_set(problem,
                               "plugin: its setting '%s' has the name of an option of "
                               "'ssdlab %s'; give it another",
                               name, command->name);
    }
    return true;
}

// A plug-in's settings are options too, wherever they stand, so it is loaded before any is read.
static bool plugin_preload(const struct command *command, struct cursor cursor,
                           struct problem *problem)
{
    const char *path = "";
    for (char *const *words = cursor.next;
         command->takes_settings && words < cursor.end && strcmp(*words, "--") != 0; words++) {
        if (strncasecmp(*words, "--plugin=", strlen("--plugin=")) == 0)
            path = *words + strlen("--plugin=");
        else if (strcasecmp(*words, "--plugin") == 0 && words + 1 < cursor.end)
            path = words[1];
    }
    return !*path || arguments_load_plugin(command, path, problem);
}

bool arguments_parse(struct arguments *arguments, const struct command *command, int count,
                     char *const words[], struct problem *problem)
{
    *arguments = (struct arguments){
        .command = command,
        .given = calloc((size_t)count + 1, sizeof(struct argument)),
        .operands = calloc((size_t)count + 1, sizeof(char *)),
        .others = calloc((size_t)count + 1, sizeof(char *)),
    };
    if (!arguments->given || !arguments->operands || !arguments->others)
        return problem_set(problem, "out of memory");

    struct cursor cursor = {words, words + count};
    bool ok = plugin_preload(command, cursor, problem);
    while (ok && cursor.next < cursor.end) {
        char *word = *cursor.next++;
        if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            arguments->wants_help = true;
            return true;
        }
        if (strcmp(word, "--") == 0)
            ok = parse_after_separator(arguments, &cursor, problem);
        else if (word[0] == '-' && word[1] != '\0')
            ok = parse_option(arguments, word, &cursor, problem);
        else
            arguments->operands[arguments->operand_count++] = word;
    }
    return ok && check_operand_count(arguments, problem);
}

void arguments_free(struct arguments *arguments)
{
    free(arguments->given);
    free(arguments->operands);
    free(arguments->others);
    *arguments = (struct arguments){0};
}

const char *arguments_nth(const struct arguments *arguments, const char *name, int index)
{
    CHECK(command_find_option(arguments->command, name));
    for (int i = 0; i < arguments->given_count; i++) {
        const struct argument *argument = &arguments->given[i];
        if (argument->kind == ARGUMENT_OPTION && strcmp(argument->name, name) == 0 && index-- == 0)
            return argument->value;
    }
    return NULL;
}

bool arguments_has(const struct arguments *arguments, const char *name)
{
    return arguments_nth(arguments, name, 0) != NULL;
}

const char *arguments_text(const struct arguments *arguments, const char *name)
{
    int count = 0;
    while (arguments_nth(arguments, name, count))
        count++;
    return count ? arguments_nth(arguments, name, count - 1)
                 : command_find_option(arguments->command, name)->fallback;
}

bool arguments_count(const struct arguments *arguments, const char *name, uint64_t least,
                     uint64_t most, uint64_t *count, struct problem *problem)
{
    const char *text = arguments_text(arguments, name);
    if (!text)
        return true;
    if (!quantity_parse_count(text, count, problem))
        return problem_prefix(problem, "--%s: ", name);
    if (*count < least || *count > most)
        return problem_set(problem, "--%s takes %" PRIu64 " to %" PRIu64 ", not %s", name, least,
                           most, text);
    return true;
}

bool arguments_size(const struct arguments *arguments, const char *name, uint64_t least,
                    uint64_t most, uint64_t *bytes, struct problem *problem)
{
    const char *text = arguments_text(arguments, name);
    if (!text)
        return true;
    if (!quantity_parse_size(text, bytes, problem))
        return problem_prefix(problem, "--%s: ", name);
    if (*bytes < least || *bytes > most)
        return problem_set(problem, "--%s takes %s to %s, not %s", name,
                           quantity_format_size(least).text, quantity_format_size(most).text, text);
    return true;
}

bool arguments_time(const struct arguments *arguments, const char *name, uint64_t *ns,
                    struct problem *problem)
{
    const char *text = arguments_text(arguments, name);
    double exact_ns;
    if (!text)
        return true;
    if (!quantity_parse_time(text, &exact_ns, problem))
        return problem_prefix(problem, "--%s: ", name);
    if (exact_ns >= 0x1p62)
        return problem_set(problem, "--%s takes at most a century, not %s", name, text);
    *ns = (uint64_t)exact_ns;
    return true;
}

bool arguments_share(const struct arguments *arguments, const char *name, double *share,
                     struct problem *problem)
{
    const char *text = arguments_text(arguments, name);
    if (!text)
        return true;
    if (!quantity_parse_share(text, share, problem))
        return problem_prefix(problem, "--%s: ", name);
    if (*share > 1)
        return problem_set(problem, "--%s takes 0%% to 100%% (or 0 to 1), not %s", name, text);
    return true;
}

static bool names_a_file(const struct arguments *arguments, const struct argument *argument)
{
    if (argument->kind == ARGUMENT_SETTING) {
        struct problem unused;
        return plugin_find_any_setting(argument->name, &unused)->type == SETTING_PATH;
    }
    return argument->kind == ARGUMENT_CONFIG ||
           command_option_takes_file(command_find_option(arguments->command, argument->name));
}

static bool check_not_input(const struct arguments *arguments, const char *name, const char *path,
                            struct problem *problem)
{
    for (int i = 0; i < arguments->given_count; i++) {
        const struct argument *given = &arguments->given[i];
        if (strcmp(given->name, name) != 0 && names_a_file(arguments, given) &&
            !output_file_check_distinct(path, given->value, problem))
            return false;
    }
    for (int i = 0; i < arguments->operand_count; i++)
        if (!output_file_check_distinct(path, arguments->operands[i], problem))
            return false;
    return true;
}

bool arguments_settings(const struct arguments *arguments, struct settings_source *source,
                        struct problem *problem)
{
    *source = (struct settings_source){0};
    const struct argument *end = arguments->given + arguments->given_count;
    for (const struct argument *given = arguments->given; given < end; given++)
        if (given->kind == ARGUMENT_CONFIG && !config_file_load(given->value, source, problem))
            return false;
    for (const struct argument *given = arguments->given; given < end; given++)
        if (given->kind == ARGUMENT_SETTING &&
            !settings_source_set(source, LAYER_OPTION, given->name, given->value, problem))
            return false;
    const char *const written[][2] = {{"record", source->values.record},
                                      {"timeline", source->values.timeline}};
    for (size_t i = 0; i < COUNT_OF(written); i++)
        if (*written[i][1] &&
            !(check_not_input(arguments, written[i][0], written[i][1], problem) &&
              output_file_check_distinct(written[i][1], source->values.state, problem)))
            return false;
    return true;
}

bool arguments_check_output(const struct arguments *arguments, const char *name,
                            struct problem *problem)
{
    const char *path = arguments_text(arguments, name);
    return check_not_input(arguments, name, path, problem) && output_file_check(path, problem);
}

int command_fail(const struct arguments *arguments, const struct problem *problem)
{
    fprintf(stderr, "%sssdlab %s:%s ", terminal_style(stderr, STYLE_ERROR),
            arguments->command->name, terminal_style(stderr, STYLE_PLAIN));
    terminal_print_text(stderr, problem->text);
    fputc('\n', stderr);
    return EXIT_FAILURE;
}

int command_refuse(const struct arguments *arguments, const struct problem *problem)
{
    command_fail(arguments, problem);
    fprintf(stderr, "Try 'ssdlab %s --help'.\n", arguments->command->name);
    return EXIT_USAGE;
}
