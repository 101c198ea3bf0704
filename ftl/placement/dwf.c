// SPDX-License-Identifier: GPL-2.0-or-later
// The double write frontier.
#include "ftl/placement/placement.h"

enum {
    HOST,
    GC
};

static void lay_out(struct layout *layout, const struct settings *settings)
{
    layout_add(layout, "host", -1, settings->superblock_width);
    layout_add(layout, "gc", -1, settings->superblock_width);
    layout_send_survivors(layout, GC);
}

static unsigned place_write(struct placement *placement, const struct placement_request *request)
{
    (void)placement;
    (void)request;
    return HOST;
}

const struct placement_policy dwf_placement = {
    .name = "dwf",
    .help = "one open superblock for the host and one for GC",
    .lay_out = lay_out,
    .place_write = place_write,
};
