// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/fio_file.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/check.h"
#include "common/text.h"

enum {
    MOST_INCLUDE_DEPTH = 8,
    MOST_INCLUDES = 4096,
    TEXT_BYTES = CONFIG_MAX_LINE_BYTES + 1,
};

struct reading {
    config_handler *handler;
    void *context;
    const char *path; // of the file that is being read
    unsigned depth, includes;
    uint64_t entries;
};

// To fio a comment needs no space before it.
static char *without_comment(const char *text, char copy[TEXT_BYTES])
{
    snprintf(copy, TEXT_BYTES, "%.*s", (int)strcspn(text, ";#"), text);
    return text_trim(copy);
}

// Returns the length of the keyword at `at`, or 0 if there is none.
static size_t print_keyword(const char *at, FILE *out)
{
    long page_bytes = sysconf(_SC_PAGESIZE);
    const struct {
        const char *name;
        long value;
    } keywords[] = {
        {"$pagesize", page_bytes},
        {"$mb_memory", sysconf(_SC_PHYS_PAGES) * page_bytes >> 20},
        {"$ncpus", sysconf(_SC_NPROCESSORS_CONF)},
    };
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (strncmp(at, keywords[i].name, strlen(keywords[i].name)) == 0) {
            fprintf(out, "%ld", keywords[i].value);
            return strlen(keywords[i].name);
        }
    }
    return 0;
}

static bool print_replaced(const char *text, bool keeps_unset, FILE *out, struct problem *problem)
{
    for (size_t length; *text; text += length) {
        const char *closing = strncmp(text, "${", 2) == 0 ? strchr(text, '}') : NULL;
        length = *text == '$' ? print_keyword(text, out) : 0;
        if (length > 0)
            continue;
        length = closing ? (size_t)(closing - text) + 1 : 1;
        char name[TEXT_BYTES] = "";
        if (closing)
            snprintf(name, sizeof name, "%.*s", (int)length - 3, text + 2);
        const char *value = closing ? getenv(name) : NULL;
        if (closing && !value && !keeps_unset)
            return problem_set(problem, "the variable %.60s is not set in the environment", name);
        fwrite(value ? value : text, 1, value ? strlen(value) : length, out);
    }
    return true;
}

// Returns the new text, which the caller frees, or NULL.
static char *replace_variables(const char *text, bool keeps_unset, struct problem *problem)
{
    char *replaced = NULL;
    size_t length = 0;
    FILE *out = check_memory(open_memstream(&replaced, &length));
    bool ok = print_replaced(text, keeps_unset, out, problem);
    CHECK(fclose(out) == 0);
    if (ok &&
        (length < TEXT_BYTES ||
         problem_set(problem, "with its variables the line is longer than the limit of %d bytes",
                     CONFIG_MAX_LINE_BYTES)))
        return replaced;
    free(replaced);
    return NULL;
}

static config_handler take_entry;

// fio looks in the current folder first, and then beside the file that names it.
static bool include(struct reading *reading, const char *name, struct problem *problem)
{
    char path[PATH_MAX];
    const char *outer = reading->path, *slash = strrchr(outer, '/');
    int folder_length =
        slash && *name != '/' && access(name, F_OK) != 0 ? (int)(slash - outer) + 1 : 0;
    snprintf(path, sizeof path, "%.*s%s", folder_length, outer, name);
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || strcmp(path, "-") == 0)
        return problem_set(problem, "there is no file %.200s to include", path);
    if (reading->depth == MOST_INCLUDE_DEPTH || ++reading->includes > MOST_INCLUDES)
        return problem_set(problem, "there can be at most %d includes, nested %d deep",
                           MOST_INCLUDES, MOST_INCLUDE_DEPTH);
    reading->depth++;
    reading->path = path;
    bool ok = config_file_parse(path, take_entry, reading, problem);
    reading->path = outer;
    reading->depth--;
    return ok;
}

static bool take_entry(void *context, const struct config_entry *entry, struct problem *problem)
{
    static const char keyword[] = "include";
    struct reading *reading = context;
    if (++reading->entries > CONFIG_MAX_LINES)
        return problem_set(problem,
                           "with its includes the file is longer than the limit of %d lines",
                           CONFIG_MAX_LINES);
    if (!entry->name)
        return reading->depth == 0
                   ? reading->handler(reading->context, entry, problem)
                   : problem_set(problem, "an included file cannot start a section");
    char name[TEXT_BYTES], value[TEXT_BYTES];
    struct config_entry plain = *entry;
    plain.name = without_comment(entry->name, name);
    plain.value = NULL;
    if (!entry->value && strncasecmp(plain.name, keyword, strlen(keyword)) == 0 &&
        strspn(plain.name + strlen(keyword), " \t") > 0)
        return include(reading, text_trim((char *)plain.name + strlen(keyword)), problem);
    if (!entry->value || strpbrk(entry->name, ";#"))
        return reading->handler(reading->context, &plain, problem);
    char *replaced = replace_variables(without_comment(entry->value, value),
                                       strcasecmp(plain.name, "filename") == 0, problem);
    plain.value = replaced;
    bool ok = replaced && reading->handler(reading->context, &plain, problem);
    free(replaced);
    return ok;
}

bool fio_file_parse(const char *path, config_handler *handler, void *context,
                    struct problem *problem)
{
    struct reading reading = {.handler = handler, .context = context, .path = path};
    return config_file_parse(path, take_entry, &reading, problem);
}
