// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/placement.h"

static void lay_out(struct layout *layout, const struct settings *settings)
{
    layout_add(layout, "all", -1, settings->superblock_width);
}

static unsigned place_write(struct placement *placement, const struct placement_request *request)
{
    (void)placement;
    (void)request;
    return 0;
}

const struct placement_policy single_placement = {
    .name = "single",
    .help = "host and GC writes share one open superblock",
    .lay_out = lay_out,
    .place_write = place_write,
};
