// SPDX-License-Identifier: GPL-2.0-or-later
// The segmented FTL of He et al.: the logical space is cut into equal segments, and each has a log
// of its own. So a file system groups its data by death time just by where it puts it.
#include <ssdlab/policy.h>

// Indices into `settings`, in the order of the list at the end of this file.
enum {
    STREAMS
};

static void lay_out(struct ssdlab_layout *layout)
{
    for (int segment = 0; segment < (int)layout->settings[STREAMS]; segment++)
        ssdlab_add_stream(layout, "segment", segment);
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    return (unsigned)((uint64_t)request->unit * drive->stream_count / drive->shape.user_units);
}

const struct ssdlab_policy segmented_policy = {
    .name = "segmented",
    .help = "a log for each of `streams` equal parts of the logical space",
    .settings = {{.name = "streams"}},
    .lay_out = lay_out,
    .place_write = place_write,
};
