// SPDX-License-Identifier: GPL-2.0-or-later
// The segmented FTL of He et al.: the logical space is cut into equal segments, and each has a log
// of its own. So a file system groups its data by death time just by where it puts it.
#include "ftl/placement/placement.h"

static void lay_out(struct layout *layout, const struct settings *settings)
{
    for (int segment = 0; segment < (int)settings->streams; segment++)
        layout_add(layout, "segment", segment, settings->superblock_width);
}

static unsigned place_write(struct placement *placement, const struct placement_request *request)
{
    return (unsigned)(request->unit * placement->settings->streams / placement->user_units);
}

const struct placement_policy segmented_placement = {
    .name = "segmented",
    .help = "a log for each of `streams` equal parts of the logical space",
    .lay_out = lay_out,
    .place_write = place_write,
};
