// SPDX-License-Identifier: GPL-2.0-or-later
// AutoStream's SFR algorithm, named for sequentiality, frequency and recency.
//
// A write that starts where the last one ended goes to the same stream (sequentiality). Any other
// goes to stream floor(log2(count)), where count is the number of such writes to its chunk
// (frequency). The count halves in each period of `autostream-decay` host bytes (recency).
//
// A chunk's record holds the period of its last write in the high 16 bits, and its count in the
// low.
#include "common/arithmetic.h"

#include <ssdlab/policy.h>

// Indices into `settings`, in the order of the list at the end of this file.
enum {
    STREAMS,
    DECAY_BYTES
};

enum {
    CHUNK_BYTES = 2 << 20,
    HALF_MASK = 0xffff
};

struct state {
    uint64_t last_end_bytes; // the offset at which the last write ended
    uint64_t last_stream;    // the stream that it took, before the limit of `streams`
};

static void lay_out(struct ssdlab_layout *layout)
{
    layout->record_units = (uint32_t)divide_up(CHUNK_BYTES, layout->shape.unit_bytes);
    for (int stream = 0; stream < (int)layout->settings[STREAMS]; stream++)
        ssdlab_add_stream(layout, "level", stream);
}

// Halves the chunk's count for each period since its last write, adds this write, and returns the
// count.
static uint32_t chunk_count_write(struct ssdlab_drive *drive, uint32_t unit)
{
    uint32_t *record = ssdlab_record(drive, unit);
    uint32_t period = (uint32_t)(ssdlab_write_clock(drive) * drive->shape.unit_bytes /
                                 (uint64_t)drive->settings[DECAY_BYTES]);
    uint32_t periods = (period - (*record >> 16)) & HALF_MASK;
    uint32_t count =
        (uint32_t)min_u64(((*record & HALF_MASK) >> min_u64(periods, 16)) + 1, HALF_MASK);
    *record = period << 16 | count;
    return count;
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    struct state *state = drive->state;
    if (request->unit == request->first_unit) {
        if (request->offset_bytes == 0 || request->offset_bytes != state->last_end_bytes)
            state->last_stream = floor_log2(chunk_count_write(drive, request->unit));
        state->last_end_bytes = request->offset_bytes + request->length_bytes;
    }
    return (unsigned)min_u64(state->last_stream, drive->stream_count - 1);
}

static void serialize(struct ssdlab_drive *drive, struct ssdlab_archive *archive)
{
    struct state *state = drive->state;
    ssdlab_keep_u64(archive, &state->last_end_bytes);
    ssdlab_keep_u64(archive, &state->last_stream);
}

const struct ssdlab_policy autostream_policy = {
    .name = "autostream",
    .help = "sequential writes stay together; others go by their 2 MiB chunk's write count",
    .settings = {{.name = "streams"}, {.name = "autostream-decay"}},
    .lay_out = lay_out,
    .place_write = place_write,
    .state_bytes = sizeof(struct state),
    .serialize = serialize,
};
