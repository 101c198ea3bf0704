// SPDX-License-Identifier: GPL-2.0-or-later
// The setting `scale`, which makes a small drive that behaves as a large one does.
//
// WA depends on the number of superblocks, and speed on the number of dies and their times. So
// scaling keeps those, and makes the blocks smaller. The erase time shrinks with the block, so that
// erases keep their share of a die's time.
#include "common/settings.h"

#include "common/arithmetic.h"

#include <string.h>

// About so many superblocks hold no data on any drive: GC's reserve, the unwritten halves of two
// open ones, and the half that pacing frees ahead of need.
static const double IDLE_SUPERBLOCKS = 2.5;

enum {
    LEAST_SUPERBLOCKS = 4,
    // In a block. With one word line a victim would be a single stripe, which GC cannot pace. A
    // drive that writes survivors and new data to one stream would then be up to a quarter too
    // slow.
    LEAST_WORD_LINES = 2,
};

// Cuts the number of superblocks to `share` of what it was, not counting the idle ones, and adjusts
// the spare so that the others stay equally full. If the spare stayed as it was, the idle
// superblocks would take a growing part of it, and WA would rise.
static void superblocks_reduce(struct settings *settings, double share)
{
    double before = (double)settings->blocks_per_plane;
    double after =
        fmax(LEAST_SUPERBLOCKS, round((before - IDLE_SUPERBLOCKS) * share + IDLE_SUPERBLOCKS));
    double for_user =
        before * (1 - settings->spare) * (after - IDLE_SUPERBLOCKS) / (before - IDLE_SUPERBLOCKS);
    settings->blocks_per_plane = (uint64_t)after;
    settings->spare = 1 - for_user / after;
    settings->over_provisioning = settings->spare / (1 - settings->spare);
}

// Multiplies a size by `share`, in whole steps and to at least one step. A size of 0 means none,
// and stays 0.
static void size_scale(uint64_t *bytes, double share, uint64_t step_bytes)
{
    if (*bytes > step_bytes)
        *bytes = (uint64_t)fmax(1, round((double)*bytes * share / (double)step_bytes)) * step_bytes;
}

// A zone's size stays a power of two, so its capacity takes up the rounding.
static void zones_scale(struct settings *settings, double share)
{
    if (!settings->zoned)
        return;
    uint64_t step_bytes = max_u64(4096, settings->unit_bytes);
    if (!settings->zone_capacity_bytes)
        settings->zone_capacity_bytes = settings->zone_bytes;
    size_scale(&settings->conventional_bytes, share, step_bytes);
    size_scale(&settings->zone_capacity_bytes, share, step_bytes);
    while (settings->zone_bytes % 2 == 0 &&
           settings->zone_bytes / 2 >= settings->zone_capacity_bytes)
        settings->zone_bytes /= 2;
}

void scale_apply(struct settings *settings)
{
    if (settings->scale == 1)
        return;
    settings->is_scaled = true;
    for (size_t row = 0; row < settings_count; row++)
        if (settings_table[row].scales)
            memcpy(&settings->full_size[row], (char *)settings + settings_table[row].offset,
                   sizeof *settings->full_size);

    // Shrink the blocks by whole word lines. Once they can shrink no further, take fewer of them.
    uint64_t step = min_u64(settings_word_line_pages(settings), settings->pages_per_block);
    double pages = (double)settings->pages_per_block * settings->scale;
    uint64_t least_pages = min_u64(LEAST_WORD_LINES * step, settings->pages_per_block);
    settings->pages_per_block =
        min_u64(settings->pages_per_block,
                max_u64(least_pages, (uint64_t)round(pages / (double)step) * step));
    if (pages < (double)least_pages)
        superblocks_reduce(settings, pages / (double)least_pages);

    double full_bytes = (double)max_u64(settings->user_bytes, 1);
    settings->user_bytes = settings_capacity_bytes(settings, settings->blocks_per_plane);
    double share = fmin(1, (double)settings->user_bytes / full_bytes);
    size_scale(&settings->autostream_decay_bytes, share, settings->unit_bytes);
    size_scale(&settings->plan_tick_bytes, share, settings->unit_bytes);
    size_scale(&settings->map_cache_bytes, share, settings->unit_bytes);
    size_scale(&settings->read_cache_bytes, share, settings->page_bytes);
    size_scale(&settings->slc_cache_bytes, share, settings->page_bytes);
    size_scale(&settings->slc_static_bytes, share, settings->page_bytes);
    zones_scale(settings, share);
}

struct settings scale_undo(const struct settings *settings)
{
    struct settings full = *settings;
    for (size_t row = 0; settings->is_scaled && row < settings_count; row++)
        if (settings_table[row].scales)
            memcpy((char *)&full + settings_table[row].offset, &settings->full_size[row],
                   sizeof *settings->full_size);
    full.is_scaled = false;
    return full;
}

double scale_erase_ns(const struct settings *settings)
{
    double share = (double)settings->pages_per_block / (double)scale_undo(settings).pages_per_block;
    return settings->erase_ns * share;
}
