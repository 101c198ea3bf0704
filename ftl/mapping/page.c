// SPDX-License-Identifier: GPL-2.0-or-later
// The page map: every entry is in memory, and a unit may lie anywhere. The placement policy chooses
// the unit's stream, unless the host has named a handle of FDP, and GC makes the room. DFTL and the
// zoned map build on this one.
#include "ftl/mapping/mapper.h"
#include "ftl/policy/streams.h"

static void lay_out(struct layout *layout)
{
    const struct settings *settings = layout->settings;
    policy_lay_out(layout);
    layout->placed_streams = layout->stream_count;
    layout_hold_superblocks(layout);
    // The static data that wear levelling moves gets a stream of its own, so that it is not mixed
    // with survivors that are about to die.
    if (settings->wear_leveling >= WEAR_STATIC)
        layout->wear_stream = layout_add(layout, "wear", -1, settings->superblock_width);
    if (settings->slc_cache_bytes) {
        layout->slc_stream = layout_add(layout, "slc", -1, settings->superblock_width);
        layout->streams[layout->slc_stream].survivors_to = ASK_PLACEMENT;
        layout->fan_out = (unsigned)max_u64(layout->fan_out, layout->placed_streams);
    }
    layout_add_host_streams(layout);
}

static bool prepare(struct mapper *mapper, struct ssdlab_request *placing, unsigned *stream)
{
    const struct layout *layout = mapper->layout;
    const struct superblocks *set = mapper->superblocks;
    struct writer *writer = mapper->writer;
    if (!gc_keep_pace(mapper->gc))
        return false;
    // Handles count from 1 here, and 0 is none.
    uint32_t handle = placing->host_stream ? placing->host_stream : layout->uses_first_handle;
    bool has_handle = layout->handle_count && handle;
    placing->holds_data = map_get(mapper->map, placing->unit) != NO_UNIT;
    struct policy *placement = mapper->placement;
    *stream = has_handle
                  ? layout_handle_stream(layout, handle)
                  : policy_check_stream(placement, "place_write",
                                        placement->code->place_write(&placement->drive, placing));
    // A write through a handle bypasses the SLC cache, where it would be mixed with other data.
    if (layout->slc_stream && !has_handle) {
        if (!gc_offer_to_cache(mapper->gc, placing->unit, stream))
            return false;
        if (*stream == layout->slc_stream)
            return true;
    }
    // The usual case, which needs no GC: the open page has a free slot, and the reserve is whole.
    const struct stream *open = &writer->streams[*stream];
    if (open->superblock != NO_SUPERBLOCK && open->filled < mapper->geometry->page_units.value &&
        set->free.count >= set->reserve_blocks)
        return true;
    // The map is read again, since folding may have moved the unit in the meantime.
    physical_unit old = map_get(mapper->map, placing->unit);
    return writer_overwrites_in_place(writer, *stream, old) || gc_make_room(mapper->gc, *stream);
}

// GC finishes its job before the host may write again. The host would otherwise take the room that
// a half-moved victim needs.
static void recover(struct mapper *mapper)
{
    gc_recover(mapper->gc);
}

const struct mapper_kind page_mapper = {
    .lay_out = lay_out,
    .prepare = prepare,
    .recover = recover,
};
