// SPDX-License-Identifier: GPL-2.0-or-later
// Dynamic data clustering. A unit's region is the stream that holds it, so there are no records.
#include "ftl/placement/placement.h"

enum {
    REGIONS = 6
}; // 0 is the coldest

static void lay_out(struct layout *layout, const struct settings *settings)
{
    for (int region = 0; region < REGIONS; region++) {
        layout_add(layout, "region", region, settings->superblock_width);
        layout->streams[region].survivors_to = region ? (unsigned)region - 1 : 0;
    }
}

static unsigned place_write(struct placement *placement, const struct placement_request *request)
{
    const struct superblocks *set = placement->superblocks;
    if (request->place == NO_UNIT)
        return 0;
    // What wear levelling has moved counts as coldest.
    unsigned region = superblocks_stream_of(set, request->unit, request->place);
    return region < REGIONS ? (unsigned)min_u64(region + 1, REGIONS - 1) : 1;
}

const struct placement_policy dac_placement = {
    .name = "dac",
    .help = "six regions: an overwrite goes one hotter, a GC copy one colder",
    .lay_out = lay_out,
    .place_write = place_write,
};
