// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/writer.h"

void writer_init(struct writer *writer, struct arena *arena, struct superblocks *superblocks,
                 struct map *map, struct schedule *schedule, struct drive_counters *counters)
{
    const struct layout *layout = superblocks->layout;
    const struct settings *settings = layout->settings;
    *writer = (struct writer){
        .layout = layout,
        .nand = superblocks->nand,
        .superblocks = superblocks,
        .map = map,
        .counters = counters,
        .schedule = schedule,
        .gathers = layout_command_pages(layout) > 1,
        .is_volatile = !settings->power_loss_protection,
        .has_overhead = settings->write_overhead > 0,
        .all_slots = UINT64_MAX >> (64 - superblocks->nand->geometry.page_units.value),
        .stream_count = layout->stream_count,
        .streams = ARENA_NEW(arena, struct stream, layout->stream_count),
    };
    write_buffer_init(&writer->buffer, arena, schedule, layout);
    unprogrammed_init(&writer->unprogrammed, arena, writer->nand, &schedule->pool, map->units);
    for (unsigned i = 0; i < layout->stream_count && !arena->failed; i++) {
        writer->streams[i].number = i;
        writer->streams[i].causes.marks =
            ARENA_NEW(arena, struct slot_mark, writer->nand->geometry.page_units.value);
        writer->streams[i].shape =
            layout_is_slc(layout, i) ? &writer->nand->slc_shape : &writer->nand->geometry;
        writer->streams[i].superblock = NO_SUPERBLOCK;
        writer->streams[i].wanted_blocks = layout_stream_blocks(layout, i);
        writer->streams[i].stripe.blocks =
            ARENA_NEW(arena, uint32_t, layout_stream_blocks(layout, i));
    }
}

void writer_free(struct writer *writer)
{
    unprogrammed_free(&writer->unprogrammed);
}

// ---- Opening and closing superblocks

static NOT_INLINE bool stream_advance_to_good(const struct nand *nand, struct stream *stream)
{
    while (stripe_advance(stream->shape, &stream->stripe))
        if (nand->blocks[stream->stripe.page.block].health == BLOCK_GOOD)
            return true;
    return false;
}

// Moves on to the next page that is in a good block. False at the superblock's end.
static ALWAYS_INLINE bool stream_advance(const struct nand *nand, struct stream *stream)
{
    if (!(nand->lost_blocks ? stream_advance_to_good(nand, stream)
                            : stripe_advance(stream->shape, &stream->stripe)))
        return false;
    stream->first_unit = geometry_first_unit(&nand->geometry, stream->stripe.page);
    return true;
}

static NOT_INLINE void stream_close(struct writer *writer, struct stream *stream)
{
    superblock_close(writer->superblocks, stream->superblock);
    stream->superblock = NO_SUPERBLOCK;
}

static NOT_INLINE void stream_close_full(struct writer *writer, struct stream *stream)
{
    const struct layout *layout = writer->layout;
    const struct handle_watcher *watcher = &writer->handle_watcher;
    stream_close(writer, stream);
    if (watcher->tell && layout->streams[stream->number].use == STREAM_HANDLE)
        watcher->tell(watcher->context,
                      (struct handle_event){.kind = HANDLE_FILLED,
                                            .handle = stream->number - layout->first_handle});
}

void writer_adopt(struct writer *writer, uint32_t superblock)
{
    const struct superblocks *set = writer->superblocks;
    struct stream *stream = &writer->streams[set->table[superblock].stream];
    struct stripe *stripe = &stream->stripe;
    *stripe = (struct stripe){.blocks = stripe->blocks, .page.block = superblock};
    for (uint32_t block = superblock; block != NO_BLOCK; block = set->next[block])
        stripe->blocks[stripe->block_count++] = block;
    stream->superblock = superblock;
    stream->superblock_has_host_data = stream->has_host_data;
    stream->first_unit = geometry_first_unit(&writer->nand->geometry, stripe->page);
}

bool writer_open(struct writer *writer, unsigned stream, bool from_reserve)
{
    uint32_t id =
        superblock_open(writer->superblocks, stream, writer->streams[stream].wanted_blocks,
                        from_reserve, writer->streams[stream].stripe.blocks);
    if (id != NO_SUPERBLOCK)
        writer_adopt(writer, id);
    return id != NO_SUPERBLOCK;
}

// After a failed program, moves the open page to the next good block, in a new superblock if need
// be, and points the map there. False if there is no such block.
static SELDOM bool page_redirect(struct writer *writer, struct stream *stream)
{
    struct superblocks *set = writer->superblocks;
    uint32_t old_superblock = stream->superblock;
    physical_unit old_first = stream->first_unit;
    struct stripe old_stripe = stream->stripe;
    if (!stream_advance(writer->nand, stream) && !writer_open(writer, stream->number, true)) {
        stream->stripe = old_stripe;
        return false;
    }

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

// Ends a slot's tie to its fallback, and returns the handle that the fallback still had. The caller
// must release that handle.
static store_handle fallback_take(struct writer *writer, struct stream *stream, uint32_t slot)
{
    physical_unit fallback = stream->fallbacks[slot];
    stream->fallbacks[slot] = NO_UNIT;
    stream->borrowed &= ~(1ULL << slot);
    return writer->is_volatile && fallback != NO_UNIT
               ? nand_swap_handle(writer->nand, fallback, ZERO_HANDLE)
               : ZERO_HANDLE;
}

// Whether a power cut would lose host data in this slot. A survivor that GC has only moved is not
// at risk, since its old copy is erased only after the new one is programmed.
static bool slot_is_at_risk(const struct writer *writer, const struct stream *stream, uint32_t slot)
{
    return writer->is_volatile && !(stream->borrowed >> slot & 1) &&
           stream->content.owners[slot] < layout_user_units(writer->layout);
}

// The array has taken the open page, so its units no longer need their fallbacks or their
// deallocation bits. In the drive's time `program` has not ended yet, so the bytes that a host
// write replaced go to the undo log.
static NOT_INLINE void page_commit(struct writer *writer, struct stream *stream,
                                   const struct task *program)
{
    for (uint32_t i = 0; i < stream->filled; i++) {
        logical_unit unit = stream->content.owners[i];
        if (unit == NO_UNIT)
            continue;
        bool is_at_risk = program && slot_is_at_risk(writer, stream, i);
        bool held_data = stream->fallbacks[i] != NO_UNIT;
        store_handle replaced = fallback_take(writer, stream, i);
        if (is_at_risk)
            unprogrammed_add(&writer->unprogrammed,
                             (struct replaced_unit){unit, replaced, held_data, program->ticket});
        else
            nand_release(writer->nand, replaced);
        if (writer->map->any_deallocated && bitmap_test(writer->map->deallocated, unit))
            bitmap_clear(writer->map->deallocated, unit);
    }
}

static inline enum work_class page_work(const struct writer *writer, const struct stream *stream)
{
    if (!stream->has_host_data)
        return WORK_GC;
    bool is_map = writer->layout->map_units && stream->number == layout_map_stream(writer->layout);
    return is_map ? WORK_MAP : WORK_HOST_WRITE;
}

static inline void gathered_send(struct writer *writer, struct stream *stream)
{
    writer->unsent_host_data &= ~(1ULL << stream->number);
    if (writer->schedule->enabled)
        write_buffer_send(&writer->buffer, stream->number);
}

// Adds the page at `at` to those that its die will program together, and sends them if it was the
// last of them. `has_next_page` says that the superblock has more pages. Returns the page's
// program, or NULL with timing off.
static NOT_INLINE struct task *page_gather(struct writer *writer, struct stream *stream,
                                           struct page_address at, bool has_next_page)
{
    struct task *program = NULL;
    if (writer->schedule->enabled)
        program =
            write_buffer_add_page(&writer->buffer, stream->number, at, page_work(writer, stream));
    if (!has_next_page || !stripe_programs_together(stream->shape, at, stream->stripe.page))
        gathered_send(writer, stream);
    return program;
}

static inline void page_clear(struct stream *stream)
{
    stream->filled = 0;
    page_causes_clear(&stream->causes);
    stream->has_host_data = false;
}

static inline void slot_pad(struct writer *writer, struct stream *stream)
{
    stream->content.owners[stream->filled] = NO_UNIT;
    stream->content.handles[stream->filled] = ZERO_HANDLE;
    page_causes_set(&stream->causes, stream->filled, CAUSE_PADDING);
    stream->fallbacks[stream->filled++] = NO_UNIT;
    writer->counters->padding_bytes += writer->nand->geometry.unit_bytes;
}

// Handles a failed program. True if the page has a new place to try.
static SELDOM bool page_fail(struct writer *writer, struct stream *stream)
{
    writer->counters->program_failures++;
    if (writer->schedule->enabled)
        write_buffer_add_failure(&writer->buffer, stream->number, stream->stripe.page,
                                 page_work(writer, stream));
    bool has_place = page_redirect(writer, stream);
    writer->out_of_room |= !has_place;
    return has_place;
}

// Gives the open page to the array, and tries the next good block after each failure. Every attempt
// counts as programmed bytes.
static ALWAYS_INLINE bool page_store(struct writer *writer, struct stream *stream)
{
    if (writer->out_of_room && writer->nand->blocks[stream->stripe.page.block].health != BLOCK_GOOD)
        return false;
    do {
        writer->counters->nand_bytes_programmed += writer->nand->geometry.page_bytes;
        page_causes_count(&stream->causes, &writer->nand->geometry, writer->all_slots,
                          writer->counters->nand_bytes_by_cause);
        if (nand_program(writer->nand, stream->stripe.page, &stream->content))
            return true;
    } while (page_fail(writer, stream));
    return false;
}

// write-overhead stands for parity and metadata: extra pages in each block, beyond pages-per-block.
// They fill and wear with the block and hold no unit, so they need only be counted. After n
// programs, floor(share * n) such pages have been written, and this adds the increase since n - 1.
static NOT_INLINE void overhead_count(struct writer *writer)
{
    const struct nand *nand = writer->nand;
    double share = nand->settings->write_overhead;
    uint64_t pages = (uint64_t)(share * (double)nand->programs) -
                     (uint64_t)(share * (double)(nand->programs - 1));
    writer->counters->overhead_bytes += pages * nand->geometry.page_bytes;
    writer->counters->nand_bytes_by_cause[CAUSE_PARITY] += pages * nand->geometry.page_bytes;
    writer->counters->nand_bytes_programmed += pages * nand->geometry.page_bytes;
}

// Programs the open page, which must be full, and opens the next. False if it has nowhere to go.
static ALWAYS_INLINE bool page_program(struct writer *writer, struct stream *stream)
{
    if (!page_store(writer, stream))
        return false;
    if (writer->has_overhead)
        overhead_count(writer);

    struct page_address at = stream->stripe.page;
    bool has_next_page = stream_advance(writer->nand, stream);
    struct task *program = NULL;
    if (writer->gathers) {
        program = page_gather(writer, stream, at, has_next_page);
    } else {
        writer->unsent_host_data &= ~(1ULL << stream->number);
        if (writer->schedule->enabled)
            program = write_buffer_send_page(&writer->buffer, stream->number, at,
                                             page_work(writer, stream));
    }
    if (writer->is_volatile || writer->map->any_deallocated)
        page_commit(writer, stream, program);
    page_clear(stream);
    if (!has_next_page)
        stream_close_full(writer, stream);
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

// Puts a unit in the open page's next slot, and points the map at it.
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

// The stream whose open page holds `place`. The check relies on unsigned wrap-around: a place
// before the page gives a huge difference.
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

// Gives a slot other bytes, and releases its old ones. If those were borrowed, they go back to the
// fallback instead, which needs them in a power cut.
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
    writer_note_host_data(writer, stream);
}

// The usual write: the old copy, if there is one, is in NAND and dies. With power-loss protection
// its bytes are freed at once. Without, it becomes the new slot's fallback and keeps them.
static inline void unit_append(struct writer *writer, struct stream *stream, physical_unit old,
                               const struct unit_write *write)
{
    if (old != NO_UNIT) {
        superblock_invalidate(writer->superblocks, superblock_holding(writer->superblocks, old),
                              old);
        if (!writer->is_volatile)
            nand_release(writer->nand, nand_swap_handle(writer->nand, old, ZERO_HANDLE));
    } else {
        map_note_use(writer->map, write->unit);
    }
    slot_fill(writer, stream, write->unit, write->handle, old);
}

static bool streams_may_share(const struct writer *writer, unsigned one, unsigned other)
{
    const struct stream_layout *streams = writer->layout->streams;
    return one == other ||
           (streams[one].use == STREAM_SHARED && streams[other].use == STREAM_SHARED);
}

bool writer_overwrites_in_place(const struct writer *writer, unsigned stream, physical_unit old)
{
    return old != NO_UNIT && writer_is_buffered(writer, old) &&
           streams_may_share(writer, stream, stream_buffering(writer, old)->number);
}

// Takes a unit out of one stream's open page and adds it to another's. The slot that it leaves must
// name no unit: that page might be programmed later than the new one, and after a power cut its
// outdated copy would then pass for the newer.
static SELDOM void unit_change_page(struct writer *writer, struct stream *from, struct stream *to,
                                    physical_unit old, const struct unit_write *write)
{
    uint32_t slot = old - from->first_unit;
    physical_unit fallback = from->fallbacks[slot];
    slot_replace(writer, from, slot, ZERO_HANDLE);
    from->content.owners[slot] = NO_UNIT;
    from->fallbacks[slot] = NO_UNIT;
    superblock_invalidate(writer->superblocks, from->superblock, old);
    slot_fill(writer, to, write->unit, write->handle, fallback);
}

// Records the cause of a slot that the host or the map writes. `part` is NULL for a whole unit of
// host data.
static NOT_INLINE void slot_note_part(struct stream *stream, uint32_t slot,
                                      const struct unit_part *part)
{
    if (part && part->cause == CAUSE_HOST)
        page_causes_add_part(&stream->causes, slot, slot == stream->filled, part->start_bytes,
                             part->bytes);
    else
        page_causes_set(&stream->causes, slot, part ? part->cause : CAUSE_HOST);
}

// If the write ends inside its unit, the next one may well go on from there.
static inline bool part_is_unfinished(const struct writer *writer, const struct unit_part *part)
{
    return part && part->cause == CAUSE_HOST &&
           part->start_bytes + part->bytes < writer->nand->geometry.unit_bytes;
}

INLINE_CALLEES void writer_put(struct writer *writer, unsigned stream,
                               const struct unit_write *write)
{
    physical_unit old = map_get(writer->map, write->unit);
    struct stream *to = &writer->streams[stream];
    // Testing the superblock first saves a cache miss: the write touches its entry anyway, and if
    // it is not open, writer_is_buffered need not read the block's entry.
    const struct superblocks *set = writer->superblocks;
    if (old != NO_UNIT && set->table[superblock_holding(set, old)].state == SUPERBLOCK_OPEN &&
        writer_is_buffered(writer, old)) {
        struct stream *holder = stream_buffering(writer, old);
        if (streams_may_share(writer, stream, holder->number)) {
            to = holder;
            slot_replace(writer, to, old - to->first_unit, write->handle);
            slot_note_part(to, old - to->first_unit, write->part);
            writer->counters->coalesced_units++;
        } else {
            slot_note_part(to, to->filled, write->part);
            unit_change_page(writer, holder, to, old, write);
        }
    } else {
        if (write->part)
            slot_note_part(to, to->filled, write->part);
        unit_append(writer, to, old, write);
    }
    if (writer->schedule->enabled)
        write_buffer_add_host_unit(&writer->buffer, to->number, write->needs, write->ready_ns);
    writer_note_host_data(writer, to);
    to->superblock_has_host_data = true;
    to->host_units++;
    if (!part_is_unfinished(writer, write->part))
        page_program_if_full(writer, to);
}

void writer_account_move(struct writer *writer, unsigned stream, physical_unit from,
                         enum program_cause cause)
{
    struct stream *to = &writer->streams[stream];
    page_causes_set(&to->causes, to->filled, cause);
    if (cause == CAUSE_FOLDING)
        writer->counters->folded_bytes += writer->nand->geometry.unit_bytes;
    if (writer->owners)
        owners_note_copy(writer->owners, writer->nand->owners[from]);
}

INLINE_CALLEES void writer_move(struct writer *writer, unsigned stream, uint32_t from_superblock,
                                physical_unit from, struct task *read)
{
    struct stream *to = &writer->streams[stream];
    superblock_invalidate(writer->superblocks, from_superblock, from);
    if (writer->is_volatile)
        to->borrowed |= 1ULL << to->filled;
    to->causes.moved |= 1ULL << to->filled;
    slot_fill(writer, to, writer->nand->owners[from],
              nand_swap_handle(writer->nand, from, ZERO_HANDLE), from);
    if (read)
        write_buffer_add_survivor(&writer->buffer, stream, read);
    to->gc_units++;
    writer->counters->gc_units_moved++;
    writer->counters->gc_bytes_copied += writer->nand->geometry.unit_bytes;
    page_program_if_full(writer, to);
}

void writer_skip(struct writer *writer, unsigned stream)
{
    struct stream *to = &writer->streams[stream];
    slot_pad(writer, to);
    page_program_if_full(writer, to);
}

void writer_discard(struct writer *writer, logical_unit unit)
{
    physical_unit place = map_get(writer->map, unit);
    if (place == NO_UNIT)
        return;
    writer_replace_handle(writer, place, ZERO_HANDLE);
    if (writer_is_buffered(writer, place)) {
        // The slot must not reach NAND with the unit's name. After a power cut it could pass for
        // newer than a later write of that unit.
        struct stream *stream = stream_buffering(writer, place);
        nand_release(writer->nand, fallback_take(writer, stream, place - stream->first_unit));
        stream->content.owners[place - stream->first_unit] = NO_UNIT;
    }
    superblock_invalidate(writer->superblocks, superblock_holding(writer->superblocks, place),
                          place);
    map_set(writer->map, unit, NO_UNIT);
    bitmap_set(writer->map->deallocated, unit);
    writer->map->any_deallocated = true;
}

// ---- Flushing

static NOT_INLINE bool stream_flush(struct writer *writer, struct stream *stream)
{
    bool ok = stream->filled == 0 || writer_program(writer, stream);
    while (ok && !writer->power_lost && stream->superblock != NO_SUPERBLOCK &&
           stripe_word_line_rest(stream->shape, &stream->stripe, false) > 0)
        ok = writer_program(writer, stream);
    if (ok)
        gathered_send(writer, stream);
    return ok;
}

bool writer_flush(struct writer *writer, bool host_data_only)
{
    bool ok = true;
    _Static_assert(STREAMS_MOST < 64, "a word has a bit for each stream");
    uint64_t left = host_data_only ? writer->unsent_host_data : (1ULL << writer->stream_count) - 1;
    for (; left && !writer->power_lost; left &= left - 1)
        ok &= stream_flush(writer, &writer->streams[__builtin_ctzll(left)]);
    return ok;
}

bool writer_close(struct writer *writer, unsigned stream)
{
    struct stream *each = &writer->streams[stream];
    if (!stream_flush(writer, each))
        return false;
    if (each->superblock != NO_SUPERBLOCK)
        stream_close(writer, each);
    return true;
}

void writer_abandon(struct writer *writer, unsigned stream)
{
    struct stream *each = &writer->streams[stream];
    page_clear(each);
    gathered_send(writer, each);
    write_buffer_drop_page(&writer->buffer, stream);
    if (each->superblock != NO_SUPERBLOCK)
        stream_close(writer, each);
}

void writer_pad_to_end(struct writer *writer, unsigned stream, uint64_t ready_ns)
{
    struct stream *each = &writer->streams[stream];
    for (uint32_t superblock = each->superblock;
         superblock != NO_SUPERBLOCK && each->superblock == superblock && !writer->power_lost;) {
        if (writer->schedule->enabled)
            write_buffer_add_host_unit(&writer->buffer, stream, NULL, ready_ns);
        writer_note_host_data(writer, each);
        if (!writer_program(writer, each))
            return;
    }
}

// ---- Power cuts

void writer_drop(struct writer *writer)
{
    for (struct stream *stream = writer->streams; stream < writer->streams + writer->stream_count;
         stream++) {
        for (uint32_t i = 0; i < stream->filled; i++) {
            writer->counters->lost_units += slot_is_at_risk(writer, stream, i);
            slot_replace(writer, stream, i, ZERO_HANDLE);
        }
        page_clear(stream);
    }
    writer->unsent_host_data = 0;
}

// Takes back one write. A unit that has been trimmed since then stays trimmed.
static void write_undo(void *context, struct replaced_unit replaced)
{
    struct writer *writer = context;
    physical_unit place = map_get(writer->map, replaced.unit);
    writer->counters->lost_units += place != NO_UNIT;
    if (place == NO_UNIT)
        nand_release(writer->nand, replaced.handle);
    else if (replaced.held_data)
        writer_replace_handle(writer, place, replaced.handle);
    else
        writer_discard(writer, replaced.unit);
}

void writer_undo_unprogrammed(struct writer *writer)
{
    unprogrammed_undo(&writer->unprogrammed, write_undo, writer);
}
