// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/sweep.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "common/plugin.h"
#include "common/suggest.h"

// Options that make no sense for many runs at once, and why.
static const char *const refused_options[][2] = {
    {"get", "every run would write the same file. What a command prints is kept in its run's log"},
    {"console", "every run would write the same file"},
    {"system-disk", "every run would change the same image. Use --image with --boot-drive"},
    {"print-qemu", "it runs nothing"},
    {"details", "'ssdlab report' shows the streams and histograms"},
};

static bool read_target(struct sweep *sweep, const struct arguments *arguments,
                        struct problem *problem)
{
    const char *name = arguments->operands[0];
    if (strcmp(name, "sim") != 0 && strcmp(name, "vm") != 0)
        return problem_set(problem, "the runs are those of sim or of vm, not of '%s'", name);
    sweep->target = command_find(name, problem);
    sweep->program = arguments->program;
    return !sweep->program || sweep->target->takes_program ||
           problem_set(problem, "only vm runs a command after '--'");
}

static void refuse_unknown(const struct command *own, const struct command *target,
                           const char *word, const char *name, struct problem *problem)
{
    struct suggestion suggestion = {.typed = name};
    for (const struct command_option *row = own->options; row->name; row++)
        suggestion_offer(&suggestion, row->name);
    for (const struct command_option *row = target->options; row->name; row++)
        suggestion_offer(&suggestion, row->name);
    for (size_t i = 0; i < settings_count; i++)
        suggestion_offer(&suggestion, settings_table[i].name);
    int length = (int)strcspn(word, "=");
    if (suggestion.best)
        problem_set(problem, "unknown option '%.*s': did you mean --%s?", length, word,
                    suggestion.best);
    else
        problem_set(problem, "unknown option '%.*s'", length, word);
}

// Gives the term its name and syntax.
static bool identify(const struct sweep *sweep, const struct command *own, const char *word,
                     struct term *term, bool *may_repeat, struct problem *problem)
{
    char name[2 * SETTING_NAME_BYTES];
    const char *start = word + (word[1] == '-' ? 2 : 0);
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    for (size_t i = 0; i < COUNT_OF(refused_options); i++) {
        if (strcmp(name, refused_options[i][0]) == 0) {
            problem_set(problem, "--%s is not for a comparison: %s", name, refused_options[i][1]);
            return false;
        }
    }
    const struct command_option *option = command_find_option(sweep->target, name);
    if (strcmp(name, command_config_option.name) == 0)
        option = &command_config_option;
    const struct setting *setting = option ? NULL : plugin_find_any_setting(name, problem);
    if (!option && !setting) {
        refuse_unknown(own, sweep->target, word, name, problem);
        return false;
    }
    term->takes_choices = option && option->choices;
    term->name = option ? option->name : setting->name;
    term->syntax = setting && setting->type == SETTING_PATH ? LIST_PATHS : list_syntax_of(option);
    *may_repeat =
        option == &command_config_option || (option && strstr(option->help, "may be repeated"));
    return true;
}

static bool is_on_or_off(const char *value)
{
    return strcmp(value, "on") == 0 || strcmp(value, "off") == 0;
}

static bool read_values(struct term *term, const char *word, struct problem *problem)
{
    const char *equals = strchr(word, '=');
    list_split(term->syntax, equals ? equals + 1 : "on", &term->values);
    if (!equals && term->syntax != LIST_SWITCH)
        return problem_set(problem, "--%s needs its values after '=': --%s=A,B", term->name,
                           term->name);
    if (term->values.count > SWEEP_MOST_RUNS)
        return problem_set(problem, "--%s lists more than %d values", term->name, SWEEP_MOST_RUNS);
    for (size_t i = 0; i < term->values.count; i++) {
        const char *value = term->values.items[i];
        if (term->syntax == LIST_SWITCH && !is_on_or_off(value) && !term->takes_choices)
            return problem_set(problem, "--%s takes on and off, not '%s'", term->name, value);
        if (!*value && term_is_axis(term))
            return problem_set(problem, "--%s: the list has an empty value", term->name);
        for (size_t j = 0; j < i; j++)
            if (strcmp(value, term->values.items[j]) == 0)
                return problem_set(problem, "--%s lists %s twice", term->name, value);
    }
    return true;
}

// Sets the term's title, and refuses an option that is given twice unless it may be repeated. In
// the runs the later value would win, while the table still showed the earlier.
static bool give_title(const struct sweep *sweep, struct term *term, bool may_repeat,
                       struct problem *problem)
{
    const char *first = term->values.items[0];
    bool assigns = term->syntax == LIST_ASSIGNMENT;
    int length = assigns ? (int)strcspn(first, "=") : 0;
    snprintf(term->title, sizeof term->title, "%s%s%.*s", term->name, assigns ? "." : "", length,
             first);
    size_t earlier_axes = 0;
    for (const struct term *other = sweep->terms; other < term; other++) {
        if (strcmp(other->name, term->name) != 0)
            continue;
        if (assigns ? strcmp(other->title, term->title) == 0 : !may_repeat)
            return problem_set(problem, "--%s is given twice: list its values in one, with commas",
                               term->title);
        earlier_axes += !assigns && term_is_axis(other);
    }
    if (earlier_axes > 0)
        snprintf(term->title, sizeof term->title, "%s.%zu", term->name, earlier_axes + 1);
    return true;
}

// The settings of the plug-ins can be swept too, wherever they stand on the command line.
static bool load_plugins(const struct sweep *sweep, const struct arguments *arguments,
                         struct problem *problem)
{
    struct words paths = {0};
    for (int i = 0; i < arguments->other_count; i++)
        if (strncasecmp(arguments->others[i], "--plugin=", strlen("--plugin=")) == 0)
            list_split(LIST_PATHS, arguments->others[i] + strlen("--plugin="), &paths);
    bool ok = true;
    for (size_t i = 0; ok && i < paths.count; i++)
        ok = !*paths.items[i] ||
             (arguments_load_plugin(sweep->target, paths.items[i], problem) &&
              arguments_load_plugin(arguments->command, paths.items[i], problem));
    words_free(&paths);
    return ok;
}

static bool read_terms(struct sweep *sweep, const struct arguments *arguments,
                       struct problem *problem)
{
    sweep->terms = calloc((size_t)arguments->other_count + 1, sizeof *sweep->terms);
    CHECK(sweep->terms);
    sweep->term_count = 0;
    if (!load_plugins(sweep, arguments, problem))
        return false;
    for (int i = 0; i < arguments->other_count; i++) {
        const char *word = arguments->others[i];
        struct term *term = &sweep->terms[sweep->term_count++];
        bool may_repeat = false;
        if (!identify(sweep, arguments->command, word, term, &may_repeat, problem) ||
            !read_values(term, word, problem) || !give_title(sweep, term, may_repeat, problem))
            return false;
    }
    return arguments->operand_count == 1 ||
           problem_set(problem, "unexpected '%s': a list is written --name=A,B, with no spaces",
                       arguments->operands[1]);
}

static bool read_listed_seeds(struct sweep *sweep, const struct words *values,
                              struct problem *problem)
{
    sweep->seed_count = values->count;
    sweep->seeds = calloc(values->count, sizeof *sweep->seeds);
    CHECK(sweep->seeds);
    for (size_t i = 0; i < values->count; i++) {
        struct settings_source source = {0};
        if (!settings_source_set(&source, LAYER_OPTION, "seed", values->items[i], problem))
            return false;
        sweep->seeds[i] = source.values.seed;
        for (size_t j = 0; j < i; j++)
            if (sweep->seeds[j] == sweep->seeds[i])
                return problem_set(problem, "--seed lists %s twice", values->items[i]);
    }
    return true;
}

static bool count_up_seeds(struct sweep *sweep, size_t count, struct problem *problem)
{
    if (sweep->seed_count > 1)
        return problem_set(problem, "give --repeats or a list of seeds, not both");
    sweep->seed_count = count;
    if (!sweep->seeds)
        return true;
    uint64_t *seeds = reallocarray(sweep->seeds, count, sizeof *seeds);
    CHECK(seeds);
    sweep->seeds = seeds;
    for (size_t i = 1; i < count; i++)
        seeds[i] = seeds[0] + i;
    return true;
}

// Seeds are repeats of a row and not rows of their own, so --seed leaves the terms.
static bool read_seeds(struct sweep *sweep, const struct arguments *arguments,
                       struct problem *problem)
{
    sweep->seed_count = 1;
    for (size_t i = 0; i < sweep->term_count; i++) {
        struct term *term = &sweep->terms[i];
        if (strcmp(term->name, "seed") != 0)
            continue;
        if (!read_listed_seeds(sweep, &term->values, problem))
            return false;
        words_free(&term->values);
        memmove(term, term + 1, (--sweep->term_count - i) * sizeof *term);
        break;
    }
    uint64_t repeats = 0;
    return arguments_count(arguments, "repeats", 1, SWEEP_MOST_RUNS, &repeats, problem) &&
           (repeats == 0 || count_up_seeds(sweep, repeats, problem));
}

static bool count_rows(struct sweep *sweep, struct problem *problem)
{
    double runs = (double)sweep->seed_count;
    for (size_t i = 0; i < sweep->term_count; i++)
        runs *= (double)sweep->terms[i].values.count;
    if (runs > SWEEP_MOST_RUNS)
        return problem_set(problem, "that is %.0f runs, and a comparison has at most %d", runs,
                           SWEEP_MOST_RUNS);
    sweep->row_count = 1;
    for (size_t i = sweep->term_count; i-- > 0;) {
        sweep->terms[i].stride = sweep->row_count;
        sweep->row_count *= sweep->terms[i].values.count;
    }
    return true;
}

bool sweep_read(struct sweep *sweep, const struct arguments *arguments, struct problem *problem)
{
    *sweep = (struct sweep){0};
    return read_target(sweep, arguments, problem) && read_terms(sweep, arguments, problem) &&
           read_seeds(sweep, arguments, problem) && count_rows(sweep, problem);
}

void sweep_free(struct sweep *sweep)
{
    for (size_t i = 0; i < sweep->term_count; i++)
        words_free(&sweep->terms[i].values);
    free(sweep->terms);
    free(sweep->seeds);
    *sweep = (struct sweep){0};
}

static size_t index_in_row(const struct term *term, size_t row)
{
    return row / term->stride % term->values.count;
}

const char *term_label(const struct term *term, size_t index)
{
    const char *value = term->values.items[index];
    const char *equals = term->syntax == LIST_ASSIGNMENT ? strchr(value, '=') : NULL;
    return equals ? equals + 1 : value;
}

const char *term_label_in_row(const struct term *term, size_t row)
{
    return term_label(term, index_in_row(term, row));
}

void sweep_add_options(const struct sweep *sweep, size_t row, enum sweep_reader reader,
                       struct words *words)
{
    for (size_t i = 0; i < sweep->term_count; i++) {
        const struct term *term = &sweep->terms[i];
        const char *value = term->values.items[index_in_row(term, row)];
        if (term->syntax == LIST_SWITCH && is_on_or_off(value)) {
            if (strcmp(value, "on") == 0)
                words_add(words, "--%s", term->name);
        } else if (reader == FOR_TARGET) {
            words_add(words, "--%s=%s", term->name, value);
        } else {
            words_add(words, "--%s=", term->name);
            list_write_one(term->syntax, value, words);
        }
    }
}

void sweep_add_program(const struct sweep *sweep, struct words *words)
{
    if (sweep->program)
        words_add(words, "--");
    for (char *const *word = sweep->program; word && *word; word++)
        words_add(words, "%s", *word);
}

bool sweep_blame_row(const struct sweep *sweep, size_t row, struct problem *problem)
{
    const char *separator = ": ";
    for (size_t i = sweep->term_count; i-- > 0;) {
        const struct term *term = &sweep->terms[i];
        if (term_is_axis(term)) {
            problem_prefix(problem, "%s=%s%s", term->title, term_label_in_row(term, row),
                           separator);
            separator = " ";
        }
    }
    return false;
}
