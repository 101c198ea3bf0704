// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/plugin.h"

#include "common/check.h"
#include "common/suggest.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#define LARGEST_VALUE 0x1p53

struct plugin {
    const struct ssdlab_policy *policy; // as the plug-in's file defines it
    size_t row_count; // its own settings, without those of the drive that it only reads
    struct setting rows[SSDLAB_SETTINGS_MOST];          // describe those settings
    struct setting_text initials[SSDLAB_SETTINGS_MOST]; // what the rows point to
    char group[SSDLAB_NAME_BYTES + sizeof "plug-in "];  // their heading in --help
    struct plugin *next;                                // in the list `plugins`
};

static struct plugin *plugins; // in the order of loading

// ---- Loading

// Names go into command lines, JSON and log pages, so they are kept to what is safe in all three.
static bool name_check(const char *what, const char *name, char joiner, struct problem *problem)
{
    bool ok = name && *name >= 'a' && *name <= 'z' && strlen(name) < SSDLAB_NAME_BYTES;
    for (const char *at = name; ok && *at; at++)
        ok = (*at >= 'a' && *at <= 'z') || (*at >= '0' && *at <= '9') || *at == joiner;
    return ok || problem_set(problem,
                             "the name of %s, '%.60s', must start with a letter, and have at most "
                             "%d of a-z, 0-9 and '%c'",
                             what, name ? name : "", SSDLAB_NAME_BYTES - 1, joiner);
}

static const struct setting *row_find(const struct plugin *plugin, const char *name)
{
    for (size_t i = 0; plugin && i < plugin->row_count; i++)
        if (setting_has_name(&plugin->rows[i], name))
            return &plugin->rows[i];
    return NULL;
}

static bool setting_declare(struct plugin *plugin, const struct ssdlab_setting *declared,
                            struct problem *problem)
{
    static const enum setting_type types[] = {
        [SSDLAB_REAL] = SETTING_REAL,   [SSDLAB_COUNT] = SETTING_COUNT,
        [SSDLAB_SHARE] = SETTING_SHARE, [SSDLAB_SIZE] = SETTING_SIZE,
        [SSDLAB_TIME] = SETTING_TIME,   [SSDLAB_SWITCH] = SETTING_SWITCH,
    };
    if (!name_check("a setting", declared->name, '-', problem))
        return false;
    const struct setting *drives = setting_find(declared->name, problem);
    if (!declared->help)
        return (drives && setting_is_number(drives)) ||
               problem_set(problem,
                           "its setting '%s' has no help, so it must name a setting of the "
                           "drive's that is a number, a switch or a choice",
                           declared->name);
    if (drives || row_find(plugin, declared->name))
        return problem_set(problem, "there is a setting '%s' already", declared->name);
    if ((unsigned)declared->type >= COUNT_OF(types))
        return problem_set(problem, "its setting '%s' has no known type", declared->name);

    struct setting *row = &plugin->rows[plugin->row_count];
    *row = (struct setting){
        .name = declared->name,
        .group = plugin->group,
        .type = types[declared->type],
        .of_plugin = true,
        .initial = plugin->initials[plugin->row_count].text,
        .least = declared->least,
        .most = declared->most ? declared->most : LARGEST_VALUE,
        .help = declared->help,
    };
    if (!(row->least >= 0 && row->least <= declared->initial && declared->initial <= row->most &&
          row->most <= LARGEST_VALUE))
        return problem_set(problem, "its setting '%s' needs 0 <= least <= initial <= most <= 2^53",
                           declared->name);
    plugin->initials[plugin->row_count++] = setting_format_number(row, declared->initial);
    return true;
}

static bool roles_check(const struct ssdlab_policy *policy, struct problem *problem)
{
    bool helps_placing = policy->place_survivor || policy->note_trim || policy->note_victim ||
                         policy->learn || policy->lay_out || policy->place_write;
    if (helps_placing && !(policy->lay_out && policy->place_write))
        return problem_set(problem, "a placement needs both lay_out and place_write");
    if (policy->wants_gc && !policy->choose_victim)
        return problem_set(problem, "wants_gc needs choose_victim, which may be ssdlab_emptiest's "
                                    "choice");
    return helps_placing || policy->choose_victim || policy->rank ||
           problem_set(problem, "its policy has none of place_write, choose_victim and rank");
}

static bool plugin_describe(struct plugin *plugin, struct problem *problem)
{
    const struct ssdlab_policy *policy = plugin->policy;
    if (!name_check("its policy", policy->name, '-', problem) || !roles_check(policy, problem))
        return false;
    if (!policy->help)
        return problem_set(problem, "its policy has no help");
    snprintf(plugin->group, sizeof plugin->group, "plug-in %s", policy->name);
    for (size_t i = 0; i < SSDLAB_SETTINGS_MOST && policy->settings[i].name; i++)
        if (!setting_declare(plugin, &policy->settings[i], problem))
            return false;
    for (size_t i = 0; i < SSDLAB_COUNTERS_MOST && policy->counters[i]; i++) {
        if (!name_check("a counter", policy->counters[i], '_', problem))
            return false;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (strcmp(policy->counters[earlier], policy->counters[i]) == 0)
                return problem_set(problem, "it has two counters '%s'", policy->counters[i]);
    }
    return true;
}

static const struct ssdlab_policy *policy_fetch(const char *path, struct problem *problem)
{
    // Without a slash, the loader would search the system's folders and not the user's.
    char local[SETTING_TEXT_BYTES + sizeof "./"];
    snprintf(local, sizeof local, "%s%s", strchr(path, '/') ? "" : "./", path);
    const char *extension = strrchr(local, '.');
    void *library = dlopen(local, RTLD_NOW | RTLD_LOCAL);
    const struct ssdlab_plugin *entry = library ? dlsym(library, "ssdlab_plugin") : NULL;
    if (!library && extension && strcmp(extension, ".c") == 0)
        problem_set(problem, "compile it first: cc -O2 -shared -fPIC $(pkg-config --cflags "
                             "ssdlab) FILE.c -o FILE.so");
    else if (!library)
        problem_set(problem, "%s", dlerror());
    else if (!entry || !entry->policy)
        problem_set(problem, "it is not a plug-in of ssdlab's: it has no line SSDLAB_PLUGIN(...)");
    else if (entry->version != SSDLAB_POLICY_VERSION)
        problem_set(problem,
                    "it was compiled for version %u of the interface, and this ssdlab has version "
                    "%d; compile it against this ssdlab's <ssdlab/policy.h>",
                    entry->version, SSDLAB_POLICY_VERSION);
    else
        return entry->policy;
    return NULL;
}

const struct ssdlab_policy *plugin_load(const char *path, struct problem *problem)
{
    const struct ssdlab_policy *policy = policy_fetch(path, problem);
    struct plugin **link = &plugins;
    while (*link && (*link)->policy != policy)
        link = &(*link)->next;
    if (*link)
        return policy;
    struct plugin *plugin = check_memory(calloc(1, sizeof *plugin));
    plugin->policy = policy;
    if (policy && plugin_describe(plugin, problem)) {
        *link = plugin;
        return policy;
    }
    free(plugin);
    problem_prefix(problem, "plugin: cannot load %.300s: ", path);
    return NULL;
}

const struct ssdlab_policy *plugin_loaded(size_t index)
{
    const struct plugin *plugin = plugins;
    for (; plugin && index > 0; index--)
        plugin = plugin->next;
    return plugin ? plugin->policy : NULL;
}

const struct setting *plugin_setting(size_t index)
{
    for (const struct plugin *plugin = plugins; plugin; plugin = plugin->next) {
        if (index < plugin->row_count)
            return &plugin->rows[index];
        index -= plugin->row_count;
    }
    return NULL;
}

const struct setting *plugin_find_any_setting(const char *name, struct problem *problem)
{
    const struct setting *setting = setting_find(name, problem);
    for (const struct plugin *plugin = plugins; plugin && !setting; plugin = plugin->next)
        setting = row_find(plugin, name);
    return setting;
}

// ---- The values of their settings

bool plugin_values_visit(const char *list, plugin_value_visitor *visit, void *context)
{
    char items[SETTING_TEXT_BYTES], *rest;
    snprintf(items, sizeof items, "%s", list);
    for (char *name = strtok_r(items, ": ", &rest); name; name = strtok_r(NULL, ": ", &rest)) {
        char *value = name + strcspn(name, "=");
        if (*value)
            *value++ = '\0';
        if (!visit(context, name, value))
            return false;
    }
    return true;
}

// The state of parsing a `plugin-settings` list into numbers.
struct reading {
    const struct plugin *plugin;         // NULL on a drive without one
    bool skips_unknown;                  // a name that the plug-in lacks is no error
    double values[SSDLAB_SETTINGS_MOST]; // by row
    struct problem *problem;             // receives the first error
};

static struct reading reading_start(const struct ssdlab_policy *policy, struct problem *problem)
{
    struct reading reading = {.plugin = plugins, .problem = problem};
    while (reading.plugin && reading.plugin->policy != policy)
        reading.plugin = reading.plugin->next;
    for (size_t i = 0; reading.plugin && i < reading.plugin->row_count; i++) {
        const struct setting *row = &reading.plugin->rows[i];
        CHECK(setting_parse_number(row, row->initial, &reading.values[i], problem));
    }
    return reading;
}

static bool value_read(void *context, const char *name, const char *value)
{
    struct reading *reading = context;
    const struct plugin *plugin = reading->plugin;
    const struct setting *row = row_find(plugin, name);
    if (row)
        return setting_parse_number(row, value, &reading->values[row - plugin->rows],
                                    reading->problem);
    if (reading->skips_unknown)
        return true;
    if (!plugin)
        return problem_set(reading->problem,
                           "plugin-settings: '%.60s' is a setting of a plug-in, and none is "
                           "loaded; give plugin=FILE.so on the command line",
                           name);
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < plugin->row_count; i++)
        suggestion_offer(&suggestion, plugin->rows[i].name);
    return problem_set(reading->problem, "the %s has no setting '%.60s'%s%s", plugin->group, name,
                       suggestion.best ? "; the nearest is " : "",
                       suggestion.best ? suggestion.best : "");
}

bool plugin_values_resolve(struct settings *settings, const char *saved, struct problem *problem)
{
    struct reading reading = reading_start(settings->plugin_policy, problem);
    reading.skips_unknown = true;
    if (!plugin_values_visit(saved, value_read, &reading))
        return false;
    reading.skips_unknown = false;
    if (!plugin_values_visit(settings->plugin_settings, value_read, &reading))
        return false;
    char *list = settings->plugin_settings;
    memset(list, 0, SETTING_TEXT_BYTES);
    // Sixteen names of 31 bytes with values of 24 fit.
    for (size_t i = 0; reading.plugin && i < reading.plugin->row_count; i++) {
        const struct setting *row = &reading.plugin->rows[i];
        snprintf(list + strlen(list), SETTING_TEXT_BYTES - strlen(list), "%s%s=%.30s", i ? ":" : "",
                 row->name, setting_format_number(row, reading.values[i]).text);
    }
    return true;
}

void plugin_values_for(const struct ssdlab_policy *policy, const struct settings *settings,
                       double values[SSDLAB_SETTINGS_MOST])
{
    struct problem unused;
    struct reading reading = reading_start(policy, &unused);
    CHECK(!reading.plugin || plugin_values_visit(settings->plugin_settings, value_read, &reading));
    size_t own = 0;
    for (size_t i = 0; i < SSDLAB_SETTINGS_MOST && policy->settings[i].name; i++) {
        if (policy->settings[i].help) {
            CHECK(reading.plugin);
            values[i] = reading.values[own++];
            continue;
        }
        const struct setting *borrowed = setting_find(policy->settings[i].name, &unused);
        CHECK(borrowed);
        values[i] = setting_number(borrowed, settings);
    }
}
