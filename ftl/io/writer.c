// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/writer.h"

void writer_init(struct writer *writer, struct arena *arena, struct superblocks *superblocks,
                 struct map *map, struct drive_counters *counters)
{
    const struct layout *layout = superblocks->layout;
    const struct settings *settings = layout->settings;
    *writer = (struct writer){
        .nand = superblocks->nand,
        .superblocks = superblocks,
        .map = map,
        .counters = counters,
        .is_volatile = !settings->power_loss_protection,
        .stream_count = layout->stream_count,
        .streams = ARENA_NEW(arena, struct stream, layout->stream_count),
    };
    write_buffer_init(&writer->buffer, arena,
                      (uint32_t)(settings->write_buffer_bytes / settings->page_bytes));
    for (unsigned i = 0; i < layout->stream_count && !arena->failed; i++) {
        writer->streams[i].superblock = NO_SUPERBLOCK;
        writer->streams[i].blocks = ARENA_NEW(arena, uint32_t, layout_stream_blocks(layout, i));
    }
}

// Finds the first page from (cursor, page) on, in stripe order, that is in a good block. False at
// the superblock's end, which leaves the stream as it was.
static ALWAYS_INLINE bool stream_seek(const struct nand *nand, struct stream *stream,
                                      uint32_t cursor, uint32_t page)
{
    struct page_address at = {.page = page};
    for (;; cursor++) {
        if (cursor == stream->block_count) {
            cursor = 0;
            if (++at.page == nand->geometry.pages_per_block)
                return false;
        }
        at.block = stream->blocks[cursor];
        if (!nand->lost_blocks || nand->blocks[at.block].health == BLOCK_GOOD)
            break;
    }
    stream->first_unit = geometry_first_unit(&nand->geometry, at);
    stream->cursor = cursor;
    stream->page = at;
    return true;
}

static NOT_INLINE void stream_close(struct writer *writer, struct stream *stream)
{
    superblock_close(writer->superblocks, stream->superblock);
    stream->superblock = NO_SUPERBLOCK;
}

void writer_resume(struct writer *writer, uint32_t superblock)
{
    const struct superblocks *set = writer->superblocks;
    struct stream *stream = &writer->streams[set->table[superblock].stream];
    stream->superblock = superblock;
    stream->block_count = 0;
    stream->cursor = 0;
    uint32_t page = UINT32_MAX;
    for (uint32_t block = superblock; block != NO_BLOCK; block = set->next[block]) {
        const struct nand_block *state = &writer->nand->blocks[block];
        if (state->health == BLOCK_GOOD && state->programmed_pages < page) {
            page = state->programmed_pages;
            stream->cursor = stream->block_count;
        }
        stream->blocks[stream->block_count++] = block;
    }
    stream->page = (struct page_address){stream->blocks[stream->cursor], page};
    stream->first_unit = geometry_first_unit(&writer->nand->geometry, stream->page);
}

bool writer_open(struct writer *writer, unsigned stream, bool from_reserve)
{
    uint32_t id =
        superblock_open(writer->superblocks, stream, from_reserve, writer->streams[stream].blocks);
    if (id != NO_SUPERBLOCK)
        writer_resume(writer, id);
    return id != NO_SUPERBLOCK;
}

// After a failed program, gives the open page's units a new place.
static SELDOM bool page_redirect(struct writer *writer, struct stream *stream)
{
    struct superblocks *set = writer->superblocks;
    uint32_t old_superblock = stream->superblock;
    physical_unit old_first = stream->first_unit;
    if (!stream_seek(writer->nand, stream, stream->cursor + 1, stream->page.page) &&
        !writer_open(writer, (unsigned)(stream - writer->streams), true))
        return false;

    for (uint32_t i = 0; i < stream->filled; i++) {
        if (stream->content.owners[i] == NO_UNIT)
            continue;
        superblock_invalidate(set, old_superblock, old_first + i);
        superblock_validate(set, stream->superblock, stream->first_unit + i);
        map_set(writer->map, stream->content.owners[i], stream->first_unit + i);
    }
    if (stream->superblock != old_superblock)
        superblock_close(set, old_superblock);
    return true;
}

static void fallback_release(struct writer *writer, struct stream *stream, uint32_t slot)
{
    if (writer->is_volatile && stream->fallbacks[slot] != NO_UNIT)
        nand_release(writer->nand,
                     nand_swap_handle(writer->nand, stream->fallbacks[slot], ZERO_HANDLE));
    stream->fallbacks[slot] = NO_UNIT;
    stream->borrowed &= ~(1ULL << slot);
}

// The page's units are in NAND now: what stood in for them can go.
static NOT_INLINE void page_commit(struct writer *writer, struct stream *stream)
{
    for (uint32_t i = 0; i < stream->filled; i++) {
        if (stream->content.owners[i] == NO_UNIT)
            continue;
        fallback_release(writer, stream, i);
        if (writer->map->any_deallocated &&
            bitmap_test(writer->map->deallocated, stream->content.owners[i]))
            bitmap_clear(writer->map->deallocated, stream->content.owners[i]);
    }
}

static inline void page_reset(struct writer *writer, struct stream *stream, uint64_t end_ns)
{
    if (stream->holds_slot)
        write_buffer_give(&writer->buffer,
                          geometry_page_number(&writer->nand->geometry, stream->page), end_ns);
    stream->filled = 0;
    stream->ready_ns = stream->admitted_ns = 0;
    stream->has_host_data = stream->holds_slot = false;
}

static inline void slot_pad(struct writer *writer, struct stream *stream)
{
    stream->content.owners[stream->filled] = NO_UNIT;
    stream->content.handles[stream->filled] = ZERO_HANDLE;
    stream->fallbacks[stream->filled++] = NO_UNIT;
    writer->counters->padding_bytes += writer->nand->geometry.unit_bytes;
}

// Programs the open page, at the next good block if it must.
static ALWAYS_INLINE bool page_store(struct writer *writer, struct stream *stream)
{
    if (writer->out_of_room && writer->nand->blocks[stream->page.block].health != BLOCK_GOOD)
        return false;
    for (;;) {
        struct nand_result result =
            nand_program(writer->nand, stream->page, &stream->content, stream->ready_ns);
        writer->counters->nand_bytes_programmed += writer->nand->geometry.page_bytes;
        stream->ready_ns = result.end_ns;
        if (result.ok)
            return true;
        writer->counters->program_failures++;
        if (!page_redirect(writer, stream)) {
            writer->out_of_room = true;
            return false;
        }
    }
}

// The open page must be full.
static ALWAYS_INLINE bool page_program(struct writer *writer, struct stream *stream)
{
    // A page that has waited for its last unit is not programmed in the past.
    stream->ready_ns = max_u64(stream->ready_ns, writer->nand->timeline.now_ns);
    if (!page_store(writer, stream))
        return false;

    uint64_t end_ns = stream->ready_ns;
    writer->programmed_ns = max_u64(writer->programmed_ns, end_ns);
    if (stream->has_host_data) {
        writer->host_programmed_ns = max_u64(writer->host_programmed_ns, end_ns);
        writer->durable_ns = max_u64(writer->durable_ns, end_ns);
    }
    if (writer->is_volatile || writer->map->any_deallocated)
        page_commit(writer, stream);
    page_reset(writer, stream, end_ns);
    if (!stream_seek(writer->nand, stream, stream->cursor + 1, stream->page.page))
        stream_close(writer, stream);
    if (writer->programs_to_cut && --writer->programs_to_cut == 0)
        writer->power_lost = true;
    return true;
}

bool writer_program(struct writer *writer, struct stream *stream)
{
    while (stream->filled < writer->nand->geometry.page_units.value)
        slot_pad(writer, stream);
    return page_program(writer, stream);
}

static inline void slot_fill(struct writer *writer, struct stream *stream, logical_unit unit,
                             store_handle handle, physical_unit fallback)
{
    uint32_t slot = stream->filled++;
    stream->content.owners[slot] = unit;
    stream->content.handles[slot] = handle;
    stream->fallbacks[slot] = fallback;
    superblock_validate(writer->superblocks, stream->superblock, stream->first_unit + slot);
    map_set(writer->map, unit, stream->first_unit + slot);
}

static ALWAYS_INLINE void page_program_if_full(struct writer *writer, struct stream *stream)
{
    if (stream->filled == writer->nand->geometry.page_units.value)
        page_program(writer, stream);
}

static struct stream *stream_buffering(const struct writer *writer, physical_unit place)
{
    const struct superblocks *set = writer->superblocks;
    struct stream *stream = &writer->streams[set->table[superblock_holding(set, place)].stream];
    CHECK(place - stream->first_unit < stream->filled);
    return stream;
}

store_handle writer_handle(const struct writer *writer, physical_unit place)
{
    if (!writer_is_buffered(writer, place))
        return nand_handle(writer->nand, place);
    const struct stream *stream = stream_buffering(writer, place);
    return stream->content.handles[place - stream->first_unit];
}

// Bytes that GC borrowed go back to their copy in NAND, which a power cut would fall back to.
static void slot_replace(struct writer *writer, struct stream *stream, uint32_t slot,
                         store_handle handle)
{
    store_handle old = stream->content.handles[slot];
    if (stream->borrowed >> slot & 1)
        old = nand_swap_handle(writer->nand, stream->fallbacks[slot], old);
    nand_release(writer->nand, old);
    stream->borrowed &= ~(1ULL << slot);
    stream->content.handles[slot] = handle;
}

void writer_replace_handle(struct writer *writer, physical_unit place, store_handle handle)
{
    if (!writer_is_buffered(writer, place)) {
        nand_release(writer->nand, nand_swap_handle(writer->nand, place, handle));
        return;
    }
    struct stream *stream = stream_buffering(writer, place);
    slot_replace(writer, stream, place - stream->first_unit, handle);
    stream->has_host_data = true;
}

static inline struct stream *unit_append(struct writer *writer, struct stream *stream,
                                         physical_unit old, struct unit_write write)
{
    if (old != NO_UNIT) {
        superblock_invalidate(writer->superblocks, superblock_holding(writer->superblocks, old),
                              old);
        if (!writer->is_volatile)
            nand_release(writer->nand, nand_swap_handle(writer->nand, old, ZERO_HANDLE));
    } else {
        map_note_use(writer->map, write.unit);
    }
    if (!stream->holds_slot && writer->buffer.slots && writer->nand->timeline.enabled) {
        stream->admitted_ns = write_buffer_take(&writer->buffer);
        stream->holds_slot = true;
    }
    slot_fill(writer, stream, write.unit, write.handle, old);
    return stream;
}

uint64_t writer_put(struct writer *writer, unsigned stream, struct unit_write write)
{
    physical_unit old = map_get(writer->map, write.unit);
    struct stream *to;
    // The superblock is about to be touched anyway, and if it is closed the block need not be.
    const struct superblocks *set = writer->superblocks;
    if (old != NO_UNIT && set->table[superblock_holding(set, old)].state == SUPERBLOCK_OPEN &&
        writer_is_buffered(writer, old)) {
        to = stream_buffering(writer, old);
        slot_replace(writer, to, old - to->first_unit, write.handle);
        writer->counters->coalesced_units++;
    } else {
        to = unit_append(writer, &writer->streams[stream], old, write);
    }
    uint64_t taken_ns = max_u64(write.ready_ns, to->admitted_ns);
    to->ready_ns = max_u64(to->ready_ns, taken_ns);
    to->has_host_data = true;
    to->host_units++;
    if (!write.unfinished)
        page_program_if_full(writer, to);
    return taken_ns;
}

void writer_move(struct writer *writer, unsigned stream, uint32_t from_superblock,
                 physical_unit from, uint64_t ready_ns)
{
    struct stream *to = &writer->streams[stream];
    superblock_invalidate(writer->superblocks, from_superblock, from);
    if (writer->is_volatile)
        to->borrowed |= 1ULL << to->filled;
    slot_fill(writer, to, writer->nand->owners[from],
              nand_swap_handle(writer->nand, from, ZERO_HANDLE), from);
    to->ready_ns = max_u64(to->ready_ns, ready_ns);
    to->gc_units++;
    writer->counters->gc_units_moved++;
    writer->counters->gc_bytes_copied += writer->nand->geometry.unit_bytes;
    page_program_if_full(writer, to);
}

void writer_skip(struct writer *writer, unsigned stream, uint64_t ready_ns)
{
    struct stream *to = &writer->streams[stream];
    slot_pad(writer, to);
    to->ready_ns = max_u64(to->ready_ns, ready_ns);
    page_program_if_full(writer, to);
}

void writer_discard(struct writer *writer, logical_unit unit)
{
    physical_unit place = map_get(writer->map, unit);
    if (place == NO_UNIT)
        return;
    writer_replace_handle(writer, place, ZERO_HANDLE);
    if (writer_is_buffered(writer, place)) {
        // Its record must not reach NAND, where it could pass for newer than a later write.
        struct stream *stream = stream_buffering(writer, place);
        fallback_release(writer, stream, place - stream->first_unit);
        stream->content.owners[place - stream->first_unit] = NO_UNIT;
    }
    superblock_invalidate(writer->superblocks, superblock_holding(writer->superblocks, place),
                          place);
    map_set(writer->map, unit, NO_UNIT);
    bitmap_set(writer->map->deallocated, unit);
    writer->map->any_deallocated = true;
}

static bool stream_flush(struct writer *writer, struct stream *stream, uint64_t now_ns)
{
    if (stream->filled == 0)
        return true;
    stream->ready_ns = max_u64(stream->ready_ns, now_ns);
    return writer_program(writer, stream);
}

bool writer_flush(struct writer *writer, bool host_data_only, uint64_t now_ns)
{
    bool ok = true;
    for (unsigned i = 0; i < writer->stream_count && !writer->power_lost; i++)
        if (!host_data_only || writer->streams[i].has_host_data)
            ok &= stream_flush(writer, &writer->streams[i], now_ns);
    return ok;
}

bool writer_close(struct writer *writer, unsigned stream, uint64_t now_ns)
{
    struct stream *each = &writer->streams[stream];
    if (!stream_flush(writer, each, now_ns))
        return false;
    if (each->superblock != NO_SUPERBLOCK)
        stream_close(writer, each);
    return true;
}

void writer_drop(struct writer *writer)
{
    for (struct stream *stream = writer->streams; stream < writer->streams + writer->stream_count;
         stream++) {
        for (uint32_t i = 0; i < stream->filled; i++)
            slot_replace(writer, stream, i, ZERO_HANDLE);
        page_reset(writer, stream, 0);
    }
}

uint64_t writer_room_units(const struct writer *writer)
{
    const struct geometry *geometry = &writer->nand->geometry;
    uint64_t pages = (uint64_t)writer->superblocks->free.count * geometry->pages_per_block;
    for (const struct stream *stream = writer->streams;
         stream < writer->streams + writer->stream_count; stream++)
        if (stream->superblock != NO_SUPERBLOCK)
            pages += (geometry->pages_per_block - stream->page.page) * stream->block_count -
                     stream->cursor - (stream->filled > 0);
    return pages * geometry->page_units.value;
}
