// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/trace_fit.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "common/arithmetic.h"
#include "ftl/ftl.h"

enum {
    PAPER_BLOCK_PAGES = 128,
    LEAST_BLOCK_PAGES = 8,
    // With fewer, the open blocks would take much of the spare. The default drive has as many.
    WANTED_BLOCKS = 1024,
    LEAST_BLOCKS_PER_PLANE = 4,
    MOST_ADDED_ROWS = 256,
    CAPACITY_STEP_BYTES = 4096,
};

static bool is_given(const struct settings_source *given, const char *name)
{
    return settings_source_layer(given, name) > LAYER_STATE;
}

static bool set_number(struct settings_source *given, enum settings_layer layer, const char *name,
                       double value, struct problem *problem)
{
    char text[32];
    snprintf(text, sizeof text, "%.17g", value);
    return settings_source_set(given, layer, name, text, problem);
}

static bool is_saved(const struct settings_source *given)
{
    return *given->values.state && access(given->values.state, F_OK) == 0;
}

// As when a run is repeated from the settings of its result.
static bool has_size(const struct settings_source *given)
{
    return is_saved(given) || is_given(given, "size") || is_given(given, "blocks-per-plane");
}

static bool has_geometry(const struct settings_source *given)
{
    return has_size(given) || is_given(given, "profile");
}

bool trace_fit_prepare(struct settings_source *given, uint64_t *unit_bytes, struct problem *problem)
{
    if (is_given(given, "scale") && given->values.scale < 1)
        return problem_set(problem, "--fit and --scale would each choose the size: give one");
    if (!has_geometry(given) &&
        !(set_number(given, LAYER_STATE, "channels", 1, problem) &&
          set_number(given, LAYER_STATE, "dies-per-channel", 1, problem) &&
          set_number(given, LAYER_STATE, "page-size",
                     is_given(given, "map-unit") ? (double)given->values.unit_bytes : 4096,
                     problem)))
        return false;
    struct settings settings;
    if (!(has_size(given) ? ftl_configure : settings_resolve)(given, &settings, problem))
        return false;
    *unit_bytes = settings.unit_bytes;
    return true;
}

// A capacity is whole units, and whole logical blocks of either size.
static uint64_t capacity_for(uint64_t units, uint64_t unit_bytes)
{
    while (units * unit_bytes % CAPACITY_STEP_BYTES)
        units++;
    return units * unit_bytes;
}

static bool check_size(const struct settings *settings, uint64_t units, struct problem *problem)
{
    uint64_t bytes = capacity_for(units, settings->unit_bytes);
    return settings->user_bytes == bytes ||
           problem_set(problem,
                       "--fit sizes the drive, here to %s: leave out size, blocks-per-plane and "
                       "any saved state",
                       quantity_describe_size(bytes).text);
}

static bool choose_block_size(struct settings_source *given, uint64_t units,
                              struct settings *settings, struct problem *problem)
{
    if (!settings_resolve(given, settings, problem))
        return false;
    if (has_geometry(given))
        return true;
    uint64_t plane_pages = units * settings->unit_bytes / settings->page_bytes /
                           (settings_dies(settings) * settings->planes_per_die);
    uint64_t pages = PAPER_BLOCK_PAGES;
    while (pages > LEAST_BLOCK_PAGES && plane_pages / pages < WANTED_BLOCKS)
        pages /= 2;
    return set_number(given, LAYER_STATE, "pages-per-block", (double)pages, problem) &&
           settings_resolve(given, settings, problem);
}

// Configures a drive of this capacity with so many rows. A row is one block from each plane.
static bool try_rows(const struct settings_source *given, uint64_t rows, uint64_t row_bytes,
                     uint64_t user_bytes, struct settings *settings, struct problem *problem)
{
    struct settings_source sized = *given;
    double raw = (double)rows * (double)row_bytes, user = (double)user_bytes;
    // Spare ends at 0.99, so a trace of a page or two gets a little more capacity than it needs.
    user = fmax(user, raw / 99);
    return set_number(&sized, LAYER_OPTION, "blocks-per-plane", (double)rows, problem) &&
           set_number(&sized, LAYER_OPTION, "spare", (raw - user) / raw, problem) &&
           set_number(&sized, LAYER_OPTION, "over-provisioning", (raw - user) / user, problem) &&
           ftl_configure(&sized, settings, problem);
}

bool trace_fit_configure(struct trace_fit *fit, struct settings_source *given, uint64_t units,
                         struct settings *settings, struct problem *problem)
{
    if (has_size(given))
        return ftl_configure(given, settings, problem) && check_size(settings, units, problem);
    if (!choose_block_size(given, units, settings, problem))
        return false;

    // The paper's formula: blocks = (1 + footprint / block size) * (1 + over-provisioning). Its
    // block is our row of one block from each plane.
    uint64_t row_bytes = settings_raw_bytes(settings) / settings->blocks_per_plane;
    uint64_t user_bytes = capacity_for(units, settings->unit_bytes);
    uint64_t user_rows = 1 + user_bytes / row_bytes;
    fit->wanted_over_provisioning = settings->over_provisioning;
    uint64_t rows = (uint64_t)((double)user_rows * (1 + settings->over_provisioning) + 1e-6);
    rows = max_u64(rows, LEAST_BLOCKS_PER_PLANE);
    if (try_rows(given, rows, row_bytes, user_bytes, settings, problem))
        return true;

    bool may_enlarge = !is_given(given, "spare") && !is_given(given, "over-provisioning");
    struct problem later;
    for (uint64_t more = 1; may_enlarge && more <= MOST_ADDED_ROWS && !fit->was_enlarged; more++)
        fit->was_enlarged = try_rows(given, rows + more, row_bytes, user_bytes, settings, &later);
    return fit->was_enlarged || problem_prefix(problem, "with --fit to the %s that the trace %s: ",
                                               quantity_describe_size(user_bytes).text, fit->verb);
}
