// SPDX-License-Identifier: GPL-2.0-or-later
// The drive that a named workload gets where the user has not chosen one.
#include <string.h>

#include "tools/workload/catalog.h"
#include "tools/workload/workload.h"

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

// WA settles only when the host has written the drive many times over, and under TCG an application
// writes a few megabytes a second. So this is the smallest drive that holds the file system, and
// the same for ext4 and F2FS so that the two can be compared. Its blocks are a sixteenth of the
// default drive's, which leaves it some hundreds of superblocks.
static bool shrink(const struct arguments *arguments, struct settings_source *source,
                   struct problem *problem)
{
    const struct workload_kind *kind = catalog_find(arguments_text(arguments, "workload"));
    bool is_xfs = strcmp(arguments_text(arguments, "fs"), "xfs") == 0;
    uint64_t bytes =
        catalog_least_fs_bytes(kind, is_xfs ? "xfs" : "f2fs") + 2 * WORKLOAD_TABLE_BYTES;
    return settings_source_set(source, LAYER_OPTION, "size", quantity_format_size(bytes).text,
                               problem) &&
           settings_source_set(source, LAYER_OPTION, "pages-per-block", "2", problem) &&
           (settings_source_layer(source, "t-erase") != LAYER_DEFAULT ||
            settings_source_set(source, LAYER_OPTION, "t-erase", "125us", problem));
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
    if (any_is_given(source, (const char *const[]){"prefill", "age", "state", NULL}))
        return true;
    // Ageing leaves dead units among data that the workload never touches. GC frees those so slowly
    // that WA drifts for a hundred times the capacity. A steady run ages the drive by itself.
    return *is_small_drive ? settings_source_set(source, LAYER_OPTION, "prefill", "1", problem)
                           : settings_source_set(source, LAYER_OPTION, "age", "2x", problem);
}
