// SPDX-License-Identifier: GPL-2.0-or-later
// The simplest placement, which separates nothing: all data goes to one stream.
#include <ssdlab/policy.h>

static void lay_out(struct ssdlab_layout *layout)
{
    ssdlab_add_stream(layout, "all", -1);
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    (void)drive;
    (void)request;
    return 0;
}

const struct ssdlab_policy single_policy = {
    .name = "single",
    .help = "host and GC writes share one open superblock",
    .lay_out = lay_out,
    .place_write = place_write,
};
