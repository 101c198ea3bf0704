// SPDX-License-Identifier: GPL-2.0-or-later
// How many units the writer could still take. GC and the policies plan by these figures; the
// writer itself never needs them.
#include "ftl/io/writer.h"

uint64_t writer_stream_room_units(const struct writer *writer, const struct stream *stream)
{
    const struct geometry *geometry = stream->shape;
    const struct stripe *stripe = &stream->stripe;
    if (stream->superblock == NO_SUPERBLOCK)
        return 0;
    uint64_t begun = stream->filled > 0;
    if (writer->is_volatile)
        begun = max_u64(begun, stripe_word_line_rest(geometry, stripe, begun));
    return (geometry->pages_per_block * stripe->block_count -
            stripe_pages_before(geometry, stripe) - begun) *
           geometry->page_units.value;
}

uint64_t writer_room_units(const struct writer *writer)
{
    uint64_t units =
        (uint64_t)writer->superblocks->free.count * writer->nand->geometry.block_units.value;
    for (unsigned i = 0; i < writer->stream_count; i++)
        if (!layout_is_slc(writer->layout, i))
            units += writer_stream_room_units(writer, &writer->streams[i]);
    return units;
}

uint64_t writer_shared_room_units(const struct writer *writer)
{
    const struct layout *layout = writer->layout;
    uint64_t all = writer_room_units(writer);
    uint64_t kept =
        (uint64_t)layout_isolation_blocks(layout) * writer->nand->geometry.block_units.value;
    for (unsigned i = 0; i < writer->stream_count; i++)
        if (layout->streams[i].use != STREAM_SHARED)
            kept += writer_stream_room_units(writer, &writer->streams[i]);
    return all - min_u64(all, kept);
}
