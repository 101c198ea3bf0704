// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/placement.h"

static void lay_out(struct layout *layout, const struct settings *settings)
{
    layout->host_streams = (uint32_t)settings->streams;
    layout_add(layout, "default", -1, settings->superblock_width);
    for (int stream = 1; stream <= (int)settings->streams; stream++)
        layout_add(layout, "stream", stream, settings->superblock_width);
}

// Streams past the last share the others, in turn.
static unsigned place_write(struct placement *placement, const struct placement_request *request)
{
    return request->host_stream ? 1 + (request->host_stream - 1) % placement->layout->host_streams
                                : 0;
}

const struct placement_policy streams_placement = {
    .name = "streams",
    .help = "the host chooses, with the NVMe Streams directive",
    .lay_out = lay_out,
    .place_write = place_write,
};
