// SPDX-License-Identifier: GPL-2.0-or-later
// Turns what the user gave, in its layers, into one consistent set of values.
#include "common/settings.h"

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/plugin.h"
#include "common/suggest.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

// Addresses are 32 bits wide, and the firmware keeps the last few values as marks.
#define MOST_RAW_UNITS (UINT32_MAX - 15.0)
#define MOST_BLOCKS (1 << 26)

static const struct setting *known_setting(const char *name)
{
    struct problem problem;
    const struct setting *setting = setting_find(name, &problem);
    CHECK(setting);
    return setting;
}

// Adds items to `plugin-settings`. Where a name appears twice the last item wins, so items from a
// lower layer go in front of those already there.
static bool list_extend(struct settings_source *source, enum settings_layer layer,
                        const char *items, struct problem *problem)
{
    const struct setting *setting = known_setting("plugin-settings");
    unsigned char *list_layer = &source->layers[setting - settings_table];
    const char *list = source->values.plugin_settings;
    bool goes_last = layer >= *list_layer;
    char joined[2 * SETTING_TEXT_BYTES];
    snprintf(joined, sizeof joined, "%s%s%s", goes_last ? list : items, *list && *items ? ":" : "",
             goes_last ? items : list);
    if (!setting_parse(setting, joined, &source->values, problem))
        return false;
    *list_layer = (unsigned char)max_u64(*list_layer, layer);
    return true;
}

// Two plug-ins may have a setting of one name and different ranges, so the value is checked only
// when it is known which of them the drive has.
static bool plugin_value_set(struct settings_source *source, enum settings_layer layer,
                             const char *name, const char *value, struct problem *problem)
{
    char item[SETTING_TEXT_BYTES];
    int used = snprintf(item, sizeof item, "%s=", name);
    if (strpbrk(value, ":=") || strlen(value) > 60)
        return problem_set(problem, "%s: '%.60s' is not a value", name, value);
    // A space would end the item, and "64 KiB" is a size.
    for (; *value; value++)
        if (*value != ' ')
            item[used++] = *value;
    item[used] = '\0';
    return list_extend(source, layer, item, problem);
}

bool settings_source_set(struct settings_source *source, enum settings_layer layer,
                         const char *name, const char *value, struct problem *problem)
{
    const struct setting *setting = plugin_find_any_setting(name, problem);
    if (!setting)
        return false;
    if (setting->of_plugin)
        return plugin_value_set(source, layer, setting->name, value, problem);
    if (setting->type == SETTING_LIST)
        return list_extend(source, layer, value, problem);
    if (setting->offset == offsetof(struct settings, plugin) && *value && layer != LAYER_OPTION)
        return problem_set(problem, "plugin: a file may not load code; give plugin=FILE.so on the "
                                    "command line, or as a property of QEMU's device");
    struct settings values = source->values;
    if (!setting_parse(setting, value, &values, problem))
        return false;
    size_t row = (size_t)(setting - settings_table);
    if (layer >= source->layers[row]) {
        source->values = values;
        source->layers[row] = (unsigned char)layer;
    }
    return true;
}

enum settings_layer settings_source_layer(const struct settings_source *source, const char *name)
{
    return source->layers[known_setting(name) - settings_table];
}

static bool profile_apply(struct settings_source *source, struct problem *problem)
{
    // A state file's values already hold its profile's.
    if (settings_source_layer(source, "profile") == LAYER_STATE)
        return true;
    struct suggestion suggestion = {.typed = source->values.profile};
    char names[256];
    size_t used = 0;
    for (const struct profile *each = profiles_table; each < profiles_table + profiles_count;
         each++) {
        if (!strcmp(each->name, source->values.profile)) {
            for (size_t i = 0; each->values[i][0]; i++)
                CHECK(settings_source_set(source, LAYER_PROFILE, each->values[i][0],
                                          each->values[i][1], problem));
            return true;
        }
        suggestion_offer(&suggestion, each->name);
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "",
                                 each->name);
    }
    return suggestion_refuse(&suggestion, "profile", names, problem);
}

static bool page_resolve(struct settings *settings, struct problem *problem)
{
    if (settings->unit_bytes == SETTING_AUTO)
        settings->unit_bytes = min_u64(4096, settings->page_bytes);
    if (settings->lba_bytes != 512 && settings->lba_bytes != 4096)
        return problem_set(problem, "lba-size: it takes 512 or 4096, not %" PRIu64,
                           settings->lba_bytes);
    if (settings->page_bytes % 512 || settings->unit_bytes % 512)
        return problem_set(problem, "%s: it must be a multiple of 512 bytes",
                           settings->page_bytes % 512 ? "page-size" : "map-unit");
    if (settings->page_bytes % settings->unit_bytes ||
        settings->page_bytes > 64 * settings->unit_bytes)
        return problem_set(problem,
                           "map-unit: a page of %s must hold a whole number of units of %s, from 1 "
                           "to 64; try map-unit=%s, or another page-size",
                           quantity_format_size(settings->page_bytes).text,
                           quantity_format_size(settings->unit_bytes).text,
                           quantity_format_size(settings->page_bytes).text);
    return true;
}

// `spare` and `over-provisioning` give the same quantity: spare = OP / (1 + OP). The one from the
// higher layer wins. If both come from the same layer, they must agree.
static bool spare_resolve(struct settings_source *source, struct problem *problem)
{
    struct settings *settings = &source->values;
    int lead = (int)settings_source_layer(source, "over-provisioning") -
               (int)settings_source_layer(source, "spare");
    if (!isnan(settings->over_provisioning) && lead >= 0) {
        double spare = settings->over_provisioning / (1 + settings->over_provisioning);
        if (lead > 0) {
            settings->spare = spare;
            return true;
        }
        return fabs(spare - settings->spare) < 1e-9 ||
               problem_set(
                   problem,
                   "spare=%g and over-provisioning=%g (a spare of %.4f) disagree; give one of them",
                   settings->spare, settings->over_provisioning, spare);
    }
    settings->over_provisioning = fmin(settings->spare / (1 - settings->spare), 99);
    return true;
}

// The fewest blocks in a plane that give at least this capacity, by binary search.
static uint64_t blocks_per_plane_for(const struct settings *settings, uint64_t user_bytes)
{
    uint64_t low = 1, high = UINT32_MAX;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (settings_capacity_bytes(settings, middle) >= user_bytes)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static bool limits_check(const struct settings *settings, struct problem *problem)
{
    double blocks = (double)settings_blocks(settings);
    double raw_bytes = blocks * (double)settings->pages_per_block * (double)settings->page_bytes;
    if (raw_bytes / (double)settings->unit_bytes > MOST_RAW_UNITS)
        return problem_set(
            problem,
            "size: %.1f TiB of NAND is more than the %s that map-unit=%s can address; "
            "lower size or blocks-per-plane, or raise map-unit",
            raw_bytes / 0x1p40, quantity_describe_size(settings->unit_bytes << 32).text,
            quantity_format_size(settings->unit_bytes).text);
    if (blocks > MOST_BLOCKS || settings->blocks_per_plane > 1 << 24)
        return problem_set(problem,
                           "blocks-per-plane: a drive has at most %d blocks, and %d in a plane; "
                           "lower size or blocks-per-plane, or raise pages-per-block",
                           MOST_BLOCKS, 1 << 24);
    return true;
}

// Whether the geometry or the spare comes from a higher layer than `size`. A file that holds every
// setting has both `size` and `blocks-per-plane`. If an option then changes the geometry, the size
// should follow, and its disagreement with `blocks-per-plane` is no error.
static bool size_is_overtaken(const struct settings_source *source)
{
    static const char *const inputs[] = {"channels",        "dies-per-channel", "planes-per-die",
                                         "pages-per-block", "page-size",        "map-unit",
                                         "spare",           "over-provisioning"};
    for (size_t i = 0; i < COUNT_OF(inputs); i++)
        if (settings_source_layer(source, inputs[i]) > settings_source_layer(source, "size"))
            return true;
    return false;
}

// `size` and `blocks-per-plane` also give the same quantity, and the one from the higher layer
// wins.
static bool size_resolve(struct settings_source *source, struct problem *problem)
{
    struct settings *settings = &source->values;
    int lead = (int)settings_source_layer(source, "size") -
               (int)settings_source_layer(source, "blocks-per-plane");
    if (settings->user_bytes != SETTING_AUTO && lead > 0)
        settings->blocks_per_plane =
            max_u64(4, blocks_per_plane_for(settings, settings->user_bytes));
    if (!limits_check(settings, problem))
        return false;

    uint64_t user_bytes = settings_capacity_bytes(settings, settings->blocks_per_plane);
    if (settings->user_bytes != SETTING_AUTO && lead == 0 && !size_is_overtaken(source) &&
        settings->user_bytes != user_bytes &&
        blocks_per_plane_for(settings, settings->user_bytes) != settings->blocks_per_plane)
        return problem_set(problem,
                           "size=%s and blocks-per-plane=%" PRIu64
                           " (a size of %s) disagree; give one of them",
                           quantity_format_size(settings->user_bytes).text,
                           settings->blocks_per_plane, quantity_describe_size(user_bytes).text);
    settings->user_bytes = user_bytes;
    return true;
}

static bool capacity_check(const struct settings *settings, struct problem *problem)
{
    uint64_t user_bytes = settings->user_bytes;
    if (user_bytes < settings->namespaces * max_u64(4096, settings->unit_bytes))
        return problem_set(problem,
                           "size: %s is too small for %" PRIu64
                           " namespace(s); raise size or lower spare",
                           quantity_describe_size(user_bytes).text, settings->namespaces);
    return true;
}

static void capacity_share_resolve(const struct settings *settings, uint64_t *field,
                                   uint64_t divisor)
{
    if (*field == SETTING_AUTO)
        *field =
            divide_up(settings->user_bytes / settings->unit_bytes, divisor) * settings->unit_bytes;
}

// The sizes that follow the capacity if they are left at auto. A map entry takes four bytes.
static void capacity_shares_resolve(struct settings *settings)
{
    capacity_share_resolve(settings, &settings->autostream_decay_bytes, 16);
    capacity_share_resolve(settings, &settings->plan_tick_bytes, 256);
    capacity_share_resolve(settings, &settings->map_cache_bytes, 16 * settings->unit_bytes / 4);
}

static bool ageing_resolve(struct settings_source *source, struct problem *problem)
{
    struct settings *settings = &source->values;
    if (amount_bytes(settings->age, settings->user_bytes) == 0)
        return true;
    if (settings_source_layer(source, "prefill") == LAYER_DEFAULT)
        settings->prefill = 1;
    if (settings->prefill * (double)settings->user_bytes < (double)settings->unit_bytes)
        return problem_set(problem,
                           "age: it overwrites what prefill wrote, and prefill=%g writes nothing; "
                           "raise prefill or leave it out",
                           settings->prefill);
    return true;
}

bool settings_resolve(const struct settings_source *given, struct settings *settings,
                      struct problem *problem)
{
    struct settings_source source = *given;
    for (size_t row = 0; row < settings_count; row++)
        if (source.layers[row] == LAYER_DEFAULT)
            CHECK(setting_parse(&settings_table[row], settings_table[row].initial, &source.values,
                                problem));

    if (!profile_apply(&source, problem) || !page_resolve(&source.values, problem) ||
        !spare_resolve(&source, problem) || !size_resolve(&source, problem))
        return false;
    capacity_shares_resolve(&source.values);
    scale_apply(&source.values);
    if (!capacity_check(&source.values, problem) || !ageing_resolve(&source, problem))
        return false;
    *settings = source.values;
    return true;
}
