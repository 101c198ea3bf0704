// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/layout.h"

#include "ftl/placement/adaptive/state.h"
#include "hw/nand/nand.h"

enum {
    WIDE_MOST = 16,
    NARROW_MOST = ADAPTIVE_STREAMS_MOST - WIDE_MOST,
    // With more spare superblocks than this an open one costs too little for narrow ones to pay.
    NARROW_SPARE_MOST = 64,
    // The largest gc-reserve that the firmware chooses by itself.
    RESERVE_MOST = 3,
};

static void streams_add(struct layout *layout, int wide, int narrow)
{
    const struct settings *settings = layout->settings;
    for (int i = 0; i < wide; i++)
        layout_add(layout, "wide", i, settings->superblock_width);
    for (int i = 0; i < narrow; i++)
        layout_add(layout, "narrow", i, settings->small_width);
    layout_send_survivors(layout, ASK_PLACEMENT);
    layout->fan_out = layout->stream_count;
}

static uint64_t block_units(const struct settings *settings)
{
    return settings->pages_per_block * settings->page_bytes / settings->unit_bytes;
}

static uint64_t spare_units(const struct settings *settings)
{
    uint64_t spare = (settings_raw_bytes(settings) - settings->user_bytes) / settings->unit_bytes;
    return spare - min_u64(spare, nand_factory_bad_blocks(settings) * block_units(settings));
}

// The superblocks that the firmware needs for streams of its own, and the units of its map.
static uint64_t firmware_units(const struct layout *trial, uint64_t superblock_units)
{
    const struct settings *settings = trial->settings;
    uint64_t units = settings->wear_leveling >= WEAR_STATIC ? superblock_units : 0;
    if (settings->slc_cache_bytes)
        units += 2 * superblock_units + settings->slc_static_bytes / settings->unit_bytes *
                                            settings_word_line_pages(settings);
    if (settings->mapping != MAPPING_DFTL)
        return units;
    return units + superblock_units +
           divide_up((uint64_t)layout_user_units(trial) * sizeof(physical_unit),
                     settings->unit_bytes);
}

// The streams that the host fills through handles and zones, by themselves.
static struct layout host_streams(const struct settings *settings)
{
    struct layout layout = {.settings = settings};
    layout_add_host_streams(&layout);
    return layout;
}

// Streams may claim two thirds of what two superblocks leave. The rest is for blocks that wear out.
static bool streams_fit(const struct settings *settings, int wide, int narrow)
{
    struct settings unreserved = *settings;
    struct layout trial = {.settings = &unreserved};
    unreserved.gc_reserve = 0;
    streams_add(&trial, wide, narrow);
    layout_hold_superblocks(&trial);
    uint64_t superblock_units = layout_widest_blocks(&trial) * block_units(settings);
    uint64_t reserve = settings->gc_reserve == SETTING_AUTO
                           ? RESERVE_MOST
                           : max_u64(settings->gc_reserve, RESERVE_MOST);
    uint64_t units = layout_least_spare_units(&trial);
    struct layout hosts = host_streams(&unreserved);
    uint64_t host_units = layout_least_spare_units(&hosts) + hosts.isolates * superblock_units;
    // The firmware adds at most three more: for wear levelling, the SLC cache and the map.
    if (hosts.stream_count && trial.stream_count + hosts.stream_count + 3 > STREAMS_MOST)
        return false;
    return host_units +
               max_u64(units * 3 / 2 + 2 * superblock_units, units + reserve * superblock_units) +
               firmware_units(&trial, superblock_units) <=
           spare_units(settings);
}

static bool narrow_streams_pay(const struct settings *settings)
{
    struct layout trial = {.settings = settings};
    streams_add(&trial, 1, 1);
    uint64_t wide_blocks = layout_stream_blocks(&trial, 0);
    return layout_stream_blocks(&trial, 1) < wide_blocks &&
           settings->gc_unit == GC_UNIT_SUPERBLOCK &&
           spare_units(settings) <= NARROW_SPARE_MOST * wide_blocks * block_units(settings);
}

static void streams_choose(struct layout *layout, const struct settings *settings)
{
    int wide = 1, narrow = 0, narrow_most = narrow_streams_pay(settings) ? NARROW_MOST : 0;
    for (bool grew = true; grew;) {
        int before = wide + narrow;
        wide += wide < WIDE_MOST && streams_fit(settings, wide + 1, narrow);
        narrow += narrow < narrow_most && streams_fit(settings, wide, narrow + 1);
        grew = wide + narrow > before;
    }
    streams_add(layout, wide, narrow);
}

static int streams_named(const struct layout *saved, const char *prefix, int least, int most)
{
    int count = 0;
    for (unsigned i = 0; i < saved->stream_count; i++)
        count += strncmp(saved->streams[i].name, prefix, strlen(prefix)) == 0;
    return count < least ? least : count < most ? count : most;
}

void adaptive_lay_out(struct layout *layout, const struct settings *settings)
{
    if (layout->saved)
        streams_add(layout, streams_named(layout->saved, "wide", 1, WIDE_MOST),
                    streams_named(layout->saved, "narrow", 0, NARROW_MOST));
    else
        streams_choose(layout, settings);
    layout->record_units = (uint32_t)(settings->temperature_chunk_bytes / settings->unit_bytes);
}
