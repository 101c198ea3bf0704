// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/blocks/layout.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/zoning.h"

unsigned layout_add(struct layout *layout, const char *name, int index, double width)
{
    if (layout->stream_count == STREAMS_MOST) {
        layout->overflows = true;
        return STREAMS_MOST - 1;
    }
    struct stream_layout *stream = &layout->streams[layout->stream_count];
    if (index < 0)
        snprintf(stream->name, sizeof stream->name, "%s", name);
    else
        snprintf(stream->name, sizeof stream->name, "%s-%d", name, index % 100);
    stream->width_dies = (uint32_t)fmax(1, round(width * (double)settings_dies(layout->settings)));
    stream->survivors_to = layout->stream_count;
    return layout->stream_count++;
}

void layout_hold_superblocks(struct layout *layout)
{
    const struct settings *settings = layout->settings;
    for (int idle = 1; layout->stream_count < settings->held_superblocks; idle++)
        layout_add(layout, "idle", idle, settings->superblock_width);
    layout->held_streams = settings->held_superblocks ? layout->stream_count : 0;
}

uint64_t layout_die_bytes(const struct settings *settings)
{
    return settings->planes_per_die * scale_undo(settings).pages_per_block * settings->page_bytes;
}

// Adds a stream for each handle, and then the streams for their survivors: one for all, or with
// persistent isolation one each. Survivors never go back into a handle's own reclaim unit, or the
// room that the host has been told of would shrink without its writing.
static void handles_add(struct layout *layout)
{
    const struct settings *settings = layout->settings;
    double width = settings->superblock_width;
    if (settings->fdp_unit_bytes)
        width = (double)settings->fdp_unit_bytes /
                (double)(layout_die_bytes(settings) * settings_dies(settings));
    layout->isolates = settings->fdp_isolation == ISOLATION_PERSISTENT;
    layout->first_handle = layout->stream_count;
    layout->uses_first_handle = settings_use_first_handle(settings);
    layout->handle_count = (unsigned)settings->fdp_handles;
    for (int i = 0; i < (int)layout->handle_count; i++)
        layout->streams[layout_add(layout, "handle", i, width)].use = STREAM_HANDLE;
    unsigned to = layout->isolates ? 0 : layout_add(layout, "handles-gc", -1, width);
    for (unsigned i = 0; i < layout->handle_count && !layout->overflows; i++) {
        if (layout->isolates) {
            to = layout_add(layout, "handle-gc", (int)i, width);
            layout->streams[to].use = STREAM_ISOLATED;
        }
        layout->streams[layout->first_handle + i].survivors_to = to;
    }
}

void layout_add_host_streams(struct layout *layout)
{
    const struct settings *settings = layout->settings;
    if (settings->fdp)
        handles_add(layout);
    if (!settings->zoned)
        return;
    layout->first_zone = layout->stream_count;
    layout->zone_stream_count =
        (unsigned)min_u64(settings->zones_active, zoning_of(settings).count);
    for (int i = 0; i < (int)layout->zone_stream_count; i++)
        layout->streams[layout_add(layout, "zones", i, settings->zone_width)].use = STREAM_ZONE;
}

bool layout_has_streams_of(const struct layout *layout, const struct layout *other)
{
    bool same = layout->stream_count == other->stream_count;
    for (unsigned i = 0; same && i < layout->stream_count; i++)
        same = !strcmp(layout->streams[i].name, other->streams[i].name) &&
               layout->streams[i].width_dies == other->streams[i].width_dies &&
               layout->streams[i].survivors_to == other->streams[i].survivors_to;
    return same;
}

uint32_t layout_widest_blocks(const struct layout *layout)
{
    uint64_t widest = 1;
    for (unsigned i = 0; i < layout->stream_count; i++)
        widest = max_u64(widest, layout_stream_blocks(layout, i));
    return (uint32_t)widest;
}

uint32_t layout_narrowest_blocks(const struct layout *layout)
{
    uint64_t narrowest = UINT32_MAX;
    for (unsigned i = 0; i < layout->stream_count; i++)
        narrowest = min_u64(narrowest, layout_stream_blocks(layout, i));
    return (uint32_t)max_u64(narrowest, 1);
}

uint32_t layout_user_units(const struct layout *layout)
{
    return (uint32_t)(layout->settings->user_bytes / layout->settings->unit_bytes);
}

uint32_t layout_address_units(const struct layout *layout)
{
    struct zoning zoning = zoning_of(layout->settings);
    return (uint32_t)(zoning_address_bytes(&zoning) / layout->settings->unit_bytes);
}

uint32_t layout_slc_blocks(const struct layout *layout, uint64_t bytes)
{
    const struct settings *settings = layout->settings;
    if (!layout->slc_stream)
        return 0;
    uint64_t width = layout_stream_blocks(layout, layout->slc_stream);
    uint64_t superblock_bytes = width * settings_slc_block_pages(settings) * settings->page_bytes;
    return (uint32_t)min_u64(divide_up(bytes, superblock_bytes) * width, settings_blocks(settings));
}

uint32_t layout_command_pages(const struct layout *layout)
{
    return (uint32_t)layout->settings->planes_per_die * settings_word_line_pages(layout->settings);
}

// A step covers at least 32 units' worth of pages, which is one stripe of the default drive.
// Smaller steps would not make GC noticeably smoother, and each step costs the emulator about as
// much as moving several units.
uint32_t layout_stripe_pages(const struct layout *layout)
{
    const struct settings *settings = layout->settings;
    uint64_t units = layout_widest_blocks(layout) * (settings->page_bytes / settings->unit_bytes);
    return (uint32_t)min_u64(divide_up(32, units), settings->pages_per_block);
}

uint32_t layout_flush_units(const struct layout *layout)
{
    const struct settings *settings = layout->settings;
    return (uint32_t)(settings->page_bytes / settings->unit_bytes) *
           (settings->cell == CELL_SLC ? 1 : layout_command_pages(layout));
}

// The reserve is the sum of:
//   - One superblock, which holds any victim's survivors. If they fan out over several streams,
//     those that find no free block share an open superblock.
//   - One more if padding can take room too, or if the placement asks for `keeps_full_width`.
//   - One more if blocks can fail during a collection.
//   - One more for isolated survivors, which may share with no other stream.
uint64_t layout_least_reserve(const struct layout *layout)
{
    return 1U + (layout_padding_units(layout) > 0 || layout->keeps_full_width) +
           settings_can_lose_blocks(layout->settings) + layout->isolates;
}

uint64_t layout_padding_units(const struct layout *layout)
{
    uint64_t flush_units = layout_flush_units(layout);
    return layout->settings->power_loss_protection || flush_units == 1
               ? 0
               : (layout->fan_out - 1) * flush_units;
}

// While a write waits for a superblock, the free blocks are fewer than the reserve plus that
// superblock. If the spare space covers those and every other open superblock, then the closed
// superblocks hold more units than the user has. So one of them holds dead units, and GC gains by
// collecting it.
uint64_t layout_least_spare_units(const struct layout *layout)
{
    const struct settings *settings = layout->settings;
    uint64_t page_units = settings->page_bytes / settings->unit_bytes;
    uint64_t blocks = settings->gc_reserve * layout_widest_blocks(layout) +
                      layout_slc_blocks(layout, settings->slc_static_bytes);
    // A zone's blocks are part of the capacity, whether they are open or not.
    for (unsigned i = 0; i < layout->stream_count; i++)
        blocks += layout->streams[i].use == STREAM_ZONE ? 0 : layout_stream_blocks(layout, i);
    uint64_t units = blocks * settings->pages_per_block * page_units + layout->map_units;
    if (settings->power_loss_protection)
        return units;

    // Without protection every collection ends by padding its open pages. So the dead units must be
    // enough for that padding in every superblock, or the emptiest might still gain nothing.
    uint64_t narrowest = settings->gc_unit == GC_UNIT_BLOCK ? 1 : layout_narrowest_blocks(layout);
    return units + divide_up(settings_blocks(settings), narrowest) * layout->fan_out *
                       (layout_flush_units(layout) - 1);
}
