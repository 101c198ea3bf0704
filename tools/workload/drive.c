// SPDX-License-Identifier: GPL-2.0-or-later
// The drive that a named workload gets where the user has not chosen one.
#include <string.h>
#include <unistd.h>

#include "common/arithmetic.h"
#include "ftl/ftl.h"
#include "tools/workload/catalog.h"
#include "tools/workload/workload.h"

enum {
    F2FS_TABLE_BYTES = 16 << 20, // the part of F2FS's metadata that does not grow with the drive
    // What the small drive gets on top if it is zoned: room for that metadata and the open zones.
    ZONED_EXTRA_BYTES = 30 << 20,
};

static bool any_is_given(const struct settings_source *source, const char *const *names)
{
    for (; *names; names++)
        if (settings_source_layer(source, *names) != LAYER_DEFAULT)
            return true;
    return false;
}

static bool has_size(const struct settings_source *source)
{
    return any_is_given(source,
                        (const char *const[]){"size", "blocks-per-plane", "pages-per-block",
                                              "channels", "dies-per-channel", "planes-per-die",
                                              "page-size", "profile", "scale", "state", NULL});
}

static bool set_unless_given(struct settings_source *source, const char *name,
                             struct quantity_text value, struct problem *problem)
{
    return settings_source_layer(source, name) != LAYER_DEFAULT ||
           settings_source_set(source, LAYER_OPTION, name, value.text, problem);
}

// Besides an option, a profile or a state file can make the drive zoned.
static bool is_zoned(const struct settings_source *source)
{
    struct settings settings;
    return source->values.zoned ||
           (ftl_configure(source, &settings, &(struct problem){0}) && settings.zoned);
}

static uint64_t least_zone_bytes(const struct arguments *arguments)
{
    return strcmp(arguments_text(arguments, "fs"), "btrfs") == 0 ? 4 << 20 : 2 << 20;
}

// WA settles only when the host has written the drive many times over, and under TCG an application
// writes a few megabytes a second. So the drive is no larger than the file system. Its blocks are
// so small that it still has some hundreds of superblocks, and they erase in proportion.
static bool shrink(const struct arguments *arguments, struct settings_source *source,
                   struct problem *problem)
{
    const struct workload_kind *kind = catalog_find(arguments_text(arguments, "workload"));
    struct small_run run = catalog_small_run(kind, arguments_text(arguments, "fs"));
    uint64_t bytes = (run.fs_mib << 20) + 2ULL * WORKLOAD_TABLE_BYTES;
    uint64_t pages = run.fs_mib < 96 ? 1 : 2;
    if (is_zoned(source))
        bytes += ZONED_EXTRA_BYTES;
    return settings_source_set(source, LAYER_OPTION, "size", quantity_format_size(bytes).text,
                               problem) &&
           settings_source_set(source, LAYER_OPTION, "pages-per-block",
                               quantity_format_real((double)pages).text, problem) &&
           set_unless_given(source, "t-erase", quantity_format_time(62500.0 * (double)pages),
                            problem) &&
           (!is_zoned(source) ||
            set_unless_given(source, "zone-size", quantity_format_size(least_zone_bytes(arguments)),
                             problem));
}

// F2FS overwrites its tables in place, so they need a conventional namespace. They take under a
// 64th of the drive, and some segments more.
static bool add_room_for_f2fs(struct settings_source *source, struct problem *problem)
{
    struct settings settings;
    if (any_is_given(source, (const char *const[]){"conventional-size", NULL}) ||
        (*source->values.state && access(source->values.state, F_OK) == 0))
        return true;
    if (!settings_resolve(source, &settings, problem))
        return false;
    uint64_t bytes = divide_up(F2FS_TABLE_BYTES + settings.user_bytes / 64, settings.zone_bytes) *
                     settings.zone_bytes;
    // The setting describes the full-size drive, and `scale` will shrink it again.
    bytes = (uint64_t)((double)bytes / settings.scale);
    return set_unless_given(source, "conventional-size", quantity_format_size(bytes), problem);
}

bool workload_prepare_drive(const struct arguments *arguments, struct settings_source *source,
                            bool *is_small_drive, struct problem *problem)
{
    *is_small_drive = false;
    if (!arguments_has(arguments, "workload"))
        return true;
    *is_small_drive = arguments_has(arguments, "run") && !has_size(source);
    if (*is_small_drive && !shrink(arguments, source, problem))
        return false;
    // A file system empties the zones that it is made on, so there is nothing to age.
    if (is_zoned(source))
        return strcmp(arguments_text(arguments, "fs"), "f2fs") != 0 ||
               add_room_for_f2fs(source, problem);
    if (any_is_given(source, (const char *const[]){"prefill", "age", "state", NULL}))
        return true;
    // Ageing leaves dead units among data that the workload never touches. GC frees those so slowly
    // that WA drifts for a hundred times the capacity. A steady run ages the drive by itself.
    return *is_small_drive ? settings_source_set(source, LAYER_OPTION, "prefill", "1", problem)
                           : settings_source_set(source, LAYER_OPTION, "age", "2x", problem);
}
