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
// writes a few megabytes a second. So the drive is no larger than the file system. Its blocks are
// so small that it still has some hundreds of superblocks, and they erase in proportion.
static bool shrink(const struct arguments *arguments, struct settings_source *source,
                   struct problem *problem)
{
    const struct workload_kind *kind = catalog_find(arguments_text(arguments, "workload"));
    uint64_t fs_mib = catalog_small_run(kind, arguments_text(arguments, "fs")).fs_mib;
    uint64_t bytes = (fs_mib << 20) + 2ULL * WORKLOAD_TABLE_BYTES;
    bool is_tiny = fs_mib < 96;
    return settings_source_set(source, LAYER_OPTION, "size", quantity_format_size(bytes).text,
                               problem) &&
           settings_source_set(source, LAYER_OPTION, "pages-per-block", is_tiny ? "1" : "2",
                               problem) &&
           (settings_source_layer(source, "t-erase") != LAYER_DEFAULT ||
            settings_source_set(source, LAYER_OPTION, "t-erase", is_tiny ? "62.5us" : "125us",
                                problem));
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
