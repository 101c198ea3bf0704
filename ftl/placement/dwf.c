// SPDX-License-Identifier: GPL-2.0-or-later
// The double write frontier (DWF). Data that has survived GC is likely to be cold, so it gets a
// stream apart from the host's new writes.
#include <ssdlab/policy.h>

enum {
    HOST,
    GC
};

static void lay_out(struct ssdlab_layout *layout)
{
    ssdlab_add_stream(layout, "host", -1);
    ssdlab_add_stream(layout, "gc", -1);
    ssdlab_send_survivors(layout, GC);
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    (void)drive;
    (void)request;
    return HOST;
}

const struct ssdlab_policy dwf_policy = {
    .name = "dwf",
    .help = "one open superblock for the host and one for GC",
    .lay_out = lay_out,
    .place_write = place_write,
};
