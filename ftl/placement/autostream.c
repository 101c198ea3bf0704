// SPDX-License-Identifier: GPL-2.0-or-later
// AutoStream's SFR: sequentiality, frequency, recency. A chunk's record is the decay period of its
// last write in the high half, and its count in the low.
#include "ftl/placement/placement.h"

enum {
    CHUNK_BYTES = 2 << 20,
    HALF_MASK = 0xffff
};

struct state {
    uint64_t last_end_bytes;
    uint64_t last_stream;
};

static void lay_out(struct layout *layout, const struct settings *settings)
{
    layout->record_units = (uint32_t)divide_up(CHUNK_BYTES, settings->unit_bytes);
    for (int stream = 0; stream < (int)settings->streams; stream++)
        layout_add(layout, "level", stream, settings->superblock_width);
}

static uint32_t chunk_count_write(struct placement *placement, logical_unit unit)
{
    const struct settings *settings = placement->settings;
    uint32_t *record = placement_record(placement, unit);
    uint32_t period = (uint32_t)(placement->superblocks->write_clock * settings->unit_bytes /
                                 settings->autostream_decay_bytes);
    uint32_t periods = (period - (*record >> 16)) & HALF_MASK;
    uint32_t count =
        (uint32_t)min_u64(((*record & HALF_MASK) >> min_u64(periods, 16)) + 1, HALF_MASK);
    *record = period << 16 | count;
    return count;
}

static unsigned place_write(struct placement *placement, const struct placement_request *request)
{
    struct state *state = placement->state;
    if (request->unit == request->first_unit) {
        if (request->offset_bytes == 0 || request->offset_bytes != state->last_end_bytes)
            state->last_stream = floor_log2(chunk_count_write(placement, request->unit));
        state->last_end_bytes = request->offset_bytes + request->length_bytes;
    }
    return (unsigned)min_u64(state->last_stream, placement->settings->streams - 1);
}

static void serialize(struct archive *archive, void *policy_state, uint32_t version)
{
    struct state *state = policy_state;
    (void)version;
    archive_u64(archive, &state->last_end_bytes);
    archive_u64(archive, &state->last_stream);
}

const struct placement_policy autostream_placement = {
    .name = "autostream",
    .help = "sequential writes stay together; others go by their 2 MiB chunk's write count",
    .lay_out = lay_out,
    .place_write = place_write,
    .state_bytes = sizeof(struct state),
    .state_version = 1,
    .serialize = serialize,
};
