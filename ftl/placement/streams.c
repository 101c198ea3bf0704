// SPDX-License-Identifier: GPL-2.0-or-later
// Multi-stream: the host names each write's stream, with NVMe's Streams directive. Stream 0 takes
// the writes that name none, and survivors stay in their stream.
#include <ssdlab/policy.h>

// Indices into `settings`, in the order of the list at the end of this file.
enum {
    STREAMS
};

static void lay_out(struct ssdlab_layout *layout)
{
    layout->host_streams = (uint32_t)layout->settings[STREAMS];
    ssdlab_add_stream(layout, "default", -1);
    for (int stream = 1; stream <= (int)layout->host_streams; stream++)
        ssdlab_add_stream(layout, "stream", stream);
}

// If the host names a stream past the last, the numbers wrap around to 1.
static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    return request->host_stream ? 1 + (request->host_stream - 1) % (drive->stream_count - 1) : 0;
}

const struct ssdlab_policy streams_policy = {
    .name = "streams",
    .help = "the host chooses, with the NVMe Streams directive",
    .settings = {{.name = "streams"}},
    .lay_out = lay_out,
    .place_write = place_write,
};
