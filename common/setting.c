// SPDX-License-Identifier: GPL-2.0-or-later
// One setting's value, to and from text.
#include "common/settings.h"

#include "common/check.h"
#include "common/suggest.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool names_equal(const char *typed, const char *name)
{
    for (; *typed && *name; typed++, name++)
        if ((*typed == '_' ? '-' : tolower((unsigned char)*typed)) != *name)
            return false;
    return *typed == *name;
}

bool setting_has_name(const struct setting *setting, const char *typed)
{
    return names_equal(typed, setting->name);
}

const struct setting *setting_find(const char *name, struct problem *problem)
{
    for (size_t i = 0; i < settings_count; i++)
        if (names_equal(name, settings_table[i].name))
            return &settings_table[i];

    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < settings_count; i++)
        suggestion_offer(&suggestion, settings_table[i].name);
    if (suggestion.best)
        problem_set(problem, "there is no setting '%.60s'; did you mean '%s'?", name,
                    suggestion.best);
    else
        problem_set(problem, "there is no setting '%.60s'", name);
    return NULL;
}

static struct quantity_text number_format(enum setting_type type, double number)
{
    if (type == SETTING_SIZE)
        return quantity_format_size((uint64_t)number);
    if (type == SETTING_TIME)
        return quantity_format_time(number);
    if (type == SETTING_AMOUNT)
        return quantity_format_amount((struct amount){.drives = number});
    return quantity_format_real(number);
}

struct setting_text setting_describe_range(const struct setting *setting)
{
    static const char *const plain[] = {
        [SETTING_SWITCH] = "on or off",
        [SETTING_NAME] = "a name",
        [SETTING_PATH] = "a path",
        [SETTING_DATA] = "ram, none or file:PATH",
        [SETTING_LIST] = "NAME=VALUE items between colons",
    };
    struct setting_text out = {""};
    if (setting->type == SETTING_CHOICE) {
        size_t used = 0;
        for (size_t i = 0; setting->choices[i]; i++) {
            const char *separator = setting->choices[i + 1] ? ", " : " or ";
            used += (size_t)snprintf(out.text + used, sizeof out.text - used, "%s%s",
                                     i ? separator : "", setting->choices[i]);
        }
    } else if (setting->type == SETTING_LINK) {
        snprintf(out.text, sizeof out.text,
                 "none, pcie3x4, pcie4x4, pcie5x4, or %s to %s bytes a second",
                 number_format(SETTING_SIZE, setting->least).text,
                 number_format(SETTING_SIZE, setting->most).text);
    } else if (plain[setting->type]) {
        snprintf(out.text, sizeof out.text, "%s", plain[setting->type]);
    } else {
        snprintf(out.text, sizeof out.text, "%s to %s",
                 number_format(setting->type, setting->least).text,
                 number_format(setting->type, setting->most).text);
    }
    return out;
}

static bool is_integer(const struct setting *setting)
{
    return setting->type == SETTING_COUNT || setting->type == SETTING_SIZE;
}

static bool number_read(const struct setting *setting, const char *text, double *number,
                        struct problem *problem)
{
    uint64_t integer = 0;
    bool ok;
    switch (setting->type) {
    case SETTING_TIME:
        return quantity_parse_time(text, number, problem);
    case SETTING_SHARE:
        return quantity_parse_share(text, number, problem);
    case SETTING_REAL:
        return quantity_parse_real(text, number, problem);
    case SETTING_SIZE:
        ok = quantity_parse_size(text, &integer, problem);
        break;
    default:
        ok = quantity_parse_count(text, &integer, problem);
    }
    // Past 2^53 a double would round it into range.
    *number = integer > 1ULL << 53 ? HUGE_VAL : (double)integer;
    return ok;
}

static bool range_check(const struct setting *setting, const char *text, double number,
                        struct problem *problem)
{
    if (number >= setting->least && number <= setting->most)
        return true;
    bool percent_meant = setting->type == SETTING_SHARE && number > 1 && !strchr(text, '%');
    return problem_set(problem, "%.60s is out of range; it takes %s%s", text,
                       setting_describe_range(setting).text,
                       percent_meant ? " (a share, such as 0.25, 25% or 1/4)" : "");
}

static bool number_parse(const struct setting *setting, const char *text, void *field,
                         struct problem *problem)
{
    double number = NAN;
    bool is_auto = !strcasecmp(text, "auto") && !strcmp(setting->initial, "auto");
    if (!is_auto && !(number_read(setting, text, &number, problem) &&
                      range_check(setting, text, number, problem)))
        return false;
    if (is_integer(setting))
        *(uint64_t *)field = is_auto ? SETTING_AUTO : (uint64_t)number;
    else
        *(double *)field = number;
    return true;
}

static bool refuse_word(const struct setting *setting, const char *text, struct problem *problem)
{
    return problem_set(problem, "'%.60s' is not known; it takes %s", text,
                       setting_describe_range(setting).text);
}

static bool switch_parse(const struct setting *setting, const char *text, bool *field,
                         struct problem *problem)
{
    static const char *const words[] = {"off", "on", "no", "yes", "false", "true", "0", "1"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (!strcasecmp(text, words[i])) {
            *field = i % 2;
            return true;
        }
    }
    return refuse_word(setting, text, problem);
}

static bool choice_parse(const struct setting *setting, const char *text, unsigned *field,
                         struct problem *problem)
{
    for (unsigned i = 0; setting->choices[i]; i++) {
        if (names_equal(text, setting->choices[i])) {
            *field = i;
            return true;
        }
    }
    return refuse_word(setting, text, problem);
}

// The rates of the choices of `link`. A lane of PCIe 3.0 carries 0.985 GB a second, each later
// generation doubles that, and packets of 256 bytes lose 24 more to their headers.
static const uint64_t link_rates[] = {0, 3600000000, 7200000000, 14400000000};

static bool link_parse(const struct setting *setting, const char *text, uint64_t *field,
                       struct problem *problem)
{
    unsigned choice = 0;
    if (choice_parse(setting, text, &choice, problem)) {
        *field = link_rates[choice];
        return true;
    }
    if (!quantity_parse_size(text, field, problem))
        return refuse_word(setting, text, problem);
    return range_check(setting, text, (double)*field, problem);
}

static struct quantity_text link_format(const struct setting *setting, uint64_t rate)
{
    struct quantity_text out = quantity_format_size(rate);
    for (size_t i = 0; i < COUNT_OF(link_rates); i++)
        if (rate == link_rates[i])
            snprintf(out.text, sizeof out.text, "%s", setting->choices[i]);
    return out;
}

// Values travel as lines of text, in log pages and state files.
static bool text_copy(char *field, size_t room, const char *text, struct problem *problem)
{
    if (strlen(text) >= room)
        return problem_set(problem, "the value is longer than %zu bytes", room - 1);
    if (strpbrk(text, "\r\n"))
        return problem_set(problem, "the value holds a line break");
    strncpy(field, text, room);
    return true;
}

static bool name_parse(const char *text, char *field, struct problem *problem)
{
    if (!text_copy(field, SETTING_NAME_BYTES, text, problem))
        return false;
    for (; *field; field++)
        *field = (char)(*field == '_' ? '-' : tolower((unsigned char)*field));
    return true;
}

static bool data_parse(const struct setting *setting, const char *text, struct data_setting *data,
                       struct problem *problem)
{
    const char *path = "";
    if (!strcasecmp(text, "ram")) {
        data->mode = DATA_RAM;
    } else if (!strcasecmp(text, "none")) {
        data->mode = DATA_NONE;
    } else if (!strncasecmp(text, "file:", 5) && text[5]) {
        data->mode = DATA_FILE;
        path = text + 5;
    } else {
        return refuse_word(setting, text, problem);
    }
    return text_copy(data->path, sizeof data->path, path, problem);
}

static bool field_parse(const struct setting *setting, const char *text, void *field,
                        struct problem *problem)
{
    switch (setting->type) {
    case SETTING_AMOUNT:
        return quantity_parse_amount(text, field, problem) &&
               range_check(setting, text, ((struct amount *)field)->drives, problem);
    case SETTING_SWITCH:
        return switch_parse(setting, text, field, problem);
    case SETTING_CHOICE:
        return choice_parse(setting, text, field, problem);
    case SETTING_NAME:
        return name_parse(text, field, problem);
    case SETTING_PATH:
    case SETTING_LIST:
        return text_copy(field, SETTING_TEXT_BYTES, text, problem);
    case SETTING_DATA:
        return data_parse(setting, text, field, problem);
    case SETTING_LINK:
        return link_parse(setting, text, field, problem);
    default:
        return number_parse(setting, text, field, problem);
    }
}

bool setting_parse(const struct setting *setting, const char *text, struct settings *settings,
                   struct problem *problem)
{
    return field_parse(setting, text, (char *)settings + setting->offset, problem) ||
           problem_prefix(problem, "%s: ", setting->name);
}

static struct quantity_text number_field_format(const struct setting *setting, const void *field)
{
    if (setting->type == SETTING_AMOUNT)
        return quantity_format_amount(*(const struct amount *)field);
    if (setting->type == SETTING_LINK)
        return link_format(setting, *(const uint64_t *)field);
    if (is_integer(setting) ? *(const uint64_t *)field == SETTING_AUTO
                            : isnan(*(const double *)field))
        return (struct quantity_text){"auto"};
    return number_format(setting->type, is_integer(setting) ? (double)*(const uint64_t *)field
                                                            : *(const double *)field);
}

struct setting_text setting_format(const struct setting *setting, const struct settings *settings)
{
    static const char *const data_modes[] = {"ram", "none", "file:"};
    const void *field = (const char *)settings + setting->offset;
    const struct data_setting *data = field;
    union {
        uint64_t integer;
        double real;
    } full_size = {settings->full_size[setting - settings_table]};
    if (settings->is_scaled && setting->scales)
        field = &full_size;
    struct setting_text out;
    switch (setting->type) {
    case SETTING_SWITCH:
        snprintf(out.text, sizeof out.text, "%s", *(const bool *)field ? "on" : "off");
        break;
    case SETTING_CHOICE:
        snprintf(out.text, sizeof out.text, "%s", setting->choices[*(const unsigned *)field]);
        break;
    case SETTING_NAME:
    case SETTING_PATH:
    case SETTING_LIST:
        snprintf(out.text, sizeof out.text, "%s", (const char *)field);
        break;
    case SETTING_DATA:
        snprintf(out.text, sizeof out.text, "%s%s", data_modes[data->mode], data->path);
        break;
    default:
        snprintf(out.text, sizeof out.text, "%s", number_field_format(setting, field).text);
    }
    return out;
}

bool setting_is_number(const struct setting *setting)
{
    enum setting_type type = setting->type;
    return is_integer(setting) || type == SETTING_TIME || type == SETTING_SHARE ||
           type == SETTING_REAL || type == SETTING_SWITCH || type == SETTING_CHOICE;
}

static double field_number(const struct setting *setting, const void *field)
{
    if (setting->type == SETTING_SWITCH)
        return *(const bool *)field;
    if (setting->type == SETTING_CHOICE)
        return *(const unsigned *)field;
    return is_integer(setting) ? (double)*(const uint64_t *)field : *(const double *)field;
}

double setting_number(const struct setting *setting, const struct settings *settings)
{
    return field_number(setting, (const char *)settings + setting->offset);
}

bool setting_parse_number(const struct setting *setting, const char *text, double *number,
                          struct problem *problem)
{
    union {
        uint64_t integer;
        double real;
        bool is_on;
    } field = {0};
    bool ok = setting->type == SETTING_SWITCH ? switch_parse(setting, text, &field.is_on, problem)
                                              : number_parse(setting, text, &field, problem);
    *number = field_number(setting, &field);
    return ok || problem_prefix(problem, "%s: ", setting->name);
}

struct setting_text setting_format_number(const struct setting *setting, double number)
{
    struct setting_text out;
    if (setting->type == SETTING_SWITCH)
        snprintf(out.text, sizeof out.text, "%s", number != 0 ? "on" : "off");
    else
        snprintf(out.text, sizeof out.text, "%s",
                 number_format(setting->type, is_integer(setting) ? floor(number) : number).text);
    return out;
}
