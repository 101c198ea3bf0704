// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/config_file.h"

#include <ini.h>
#include <inttypes.h>
#include <string.h>

#include "common/plugin.h"
#include "common/text.h"

struct parser {
    struct text_reader *reader; // supplies the file's lines
    config_handler *handler;    // is called for each entry
    void *context;              // is passed to `handler`
    struct problem *problem;    // receives the first error
    struct text_line line;      // the line that is being parsed
    bool is_heading;            // `line` starts a section
    bool heading_is_owed; // inih must still be fed the empty entry that makes it report the section
    bool failed;          // `problem` is filled
};

static bool is_quote(char character)
{
    return character == '"' || character == '\'';
}

// Cuts off a comment. inih's own way would also cut inside quotes, and a path may hold ';' or '#'.
static void cut_comment(char *line)
{
    char *at = line;
    size_t name_length = strcspn(line, "=;#");
    if (line[name_length] == '=') {
        char *value = line + name_length + 1;
        value += strspn(value, " \t");
        char *closing = is_quote(*value) ? strchr(value + 1, *value) : NULL;
        at = closing ? closing : line;
    }
    for (; *at; at++) {
        if ((*at == ';' || *at == '#') && (at == line || at[-1] == ' ' || at[-1] == '\t')) {
            *at = '\0';
            return;
        }
    }
}

static char *unquote(char *value)
{
    size_t length = strlen(value);
    if (length < 2 || !is_quote(value[0]) || value[length - 1] != value[0])
        return value;
    value[length - 1] = '\0';
    return value + 1;
}

static bool check_limits(const struct parser *parser)
{
    if (parser->line.length > CONFIG_MAX_LINE_BYTES)
        return problem_set(parser->problem, "the line is longer than the limit of %d bytes",
                           CONFIG_MAX_LINE_BYTES);
    if (parser->line.number > CONFIG_MAX_LINES)
        return problem_set(parser->problem, "the file is longer than the limit of %d lines",
                           CONFIG_MAX_LINES);
    return true;
}

static char *feed_line(char *buffer, int size, void *context)
{
    struct parser *parser = context;
    if (parser->heading_is_owed) {
        // inih reports a section only along with an entry, so it gets an empty one.
        parser->heading_is_owed = false;
        snprintf(buffer, (size_t)size, "=");
        return buffer;
    }
    enum text_status status = text_read_line(parser->reader, &parser->line, parser->problem);
    parser->failed = status == TEXT_BAD_LINE || status == TEXT_FAILED;
    if (status != TEXT_LINE)
        return NULL;
    if (!check_limits(parser)) {
        parser->failed = !text_blame_line(parser->reader, parser->problem);
        return NULL;
    }
    cut_comment(parser->line.text);
    parser->is_heading = parser->heading_is_owed = parser->line.text[0] == '[';
    snprintf(buffer, (size_t)size, "%s", parser->line.text);
    return buffer;
}

static bool heading_stands_alone(char *line)
{
    return *text_trim(strchr(line, ']') + 1) == '\0';
}

static int take_entry(void *context, const char *section, const char *name, const char *value)
{
    struct parser *parser = context;
    char texts[3][CONFIG_MAX_LINE_BYTES + 1];
    snprintf(texts[0], sizeof texts[0], "%s", section);
    snprintf(texts[1], sizeof texts[1], "%s", name);
    snprintf(texts[2], sizeof texts[2], "%s", value ? value : "");
    struct config_entry entry = {.section = text_trim(texts[0]),
                                 .line_number = parser->line.number};
    if (parser->is_heading) {
        if (!heading_stands_alone(parser->line.text))
            return 0;
    } else {
        entry.name = text_trim(texts[1]);
        entry.value = value ? unquote(text_trim(texts[2])) : NULL;
        if (!*entry.name)
            return 0;
    }
    if (parser->handler(parser->context, &entry, parser->problem))
        return 1;
    text_blame_line(parser->reader, parser->problem);
    parser->failed = true;
    return 0;
}

bool config_file_parse(const char *path, config_handler *handler, void *context,
                       struct problem *problem)
{
    struct parser parser = {
        .reader = text_open(path, problem),
        .handler = handler,
        .context = context,
        .problem = problem,
    };
    if (!parser.reader)
        return false;
    ini_allow_multiline = false;
    ini_allow_inline_comments = false;
    ini_allow_no_value = true;
    ini_stop_on_first_error = true;
    ini_max_line = CONFIG_MAX_LINE_BYTES + 3;
    if (ini_parse_stream(feed_line, &parser, take_entry, &parser) != 0 && !parser.failed) {
        problem_set(problem, "expected 'name = value', '[section]' or a comment");
        text_blame_line(parser.reader, problem);
        parser.failed = true;
    }
    text_close(parser.reader);
    return !parser.failed;
}

struct loader {
    struct settings_source *source;       // receives the file's settings
    uint64_t line_numbers[SETTINGS_MOST]; // where this file gave each setting, or 0
    bool has_settings;                    // the file has given at least one
};

static bool load_entry(void *context, const struct config_entry *entry, struct problem *problem)
{
    struct loader *loader = context;
    if (!entry->name)
        return true;
    if (!entry->value)
        return problem_set(problem, "expected 'name = value' or a comment, not '%.100s'",
                           entry->name);
    const struct setting *setting = plugin_find_any_setting(entry->name, problem);
    if (!setting)
        return false;
    loader->has_settings = true;
    if (setting->of_plugin || setting->type == SETTING_LIST)
        return settings_source_set(loader->source, LAYER_FILE, setting->name, entry->value,
                                   problem);
    struct setting_text before = setting_format(setting, &loader->source->values);
    if (!settings_source_set(loader->source, LAYER_FILE, setting->name, entry->value, problem))
        return false;
    struct setting_text after = setting_format(setting, &loader->source->values);
    uint64_t *first_line = &loader->line_numbers[setting - settings_table];
    if (*first_line && strcmp(before.text, after.text) != 0)
        return problem_set(problem, "%s has another value on line %" PRIu64 ": keep one of them",
                           setting->name, *first_line);
    *first_line = entry->line_number;
    return true;
}

bool config_file_load(const char *path, struct settings_source *source, struct problem *problem)
{
    struct loader loader = {.source = source};
    // An empty file is more likely a failed redirection than a wish for the default drive.
    return config_file_parse(path, load_entry, &loader, problem) &&
           (loader.has_settings || problem_set(problem, "%s holds no settings", path));
}

void config_file_print_entry(FILE *stream, const char *name, const char *value)
{
    const char *quote = "";
    if (strpbrk(value, " \t;#\"'"))
        quote = strchr(value, '"') ? "'" : "\"";
    fprintf(stream, "%s =%s%s%s%s\n", name, *value ? " " : "", quote, value, quote);
}
