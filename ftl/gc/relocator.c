// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/relocator.h"

struct victim_block {
    uint32_t block;  // its number in the whole array
    uint32_t victim; // the id of its superblock
};

struct stripe_page {
    struct page_address at;   // where the page lies
    uint32_t victim;          // the id of its superblock
    physical_unit first_unit; // the address of its first slot
    uint64_t valid;           // a bit for each slot that holds a survivor
    struct task *read;        // that fetches the page; NULL with timing off
};

void relocator_init(struct relocator *relocator, struct arena *arena, struct victim_index *index,
                    struct writer *writer, struct policy *placement)
{
    uint32_t widest = layout_widest_blocks(writer->layout);
    uint32_t stripe_pages = layout_stripe_pages(writer->layout);
    *relocator = (struct relocator){
        .layout = writer->layout,
        .nand = writer->nand,
        .superblocks = writer->superblocks,
        .index = index,
        .writer = writer,
        .placement = placement,
        .schedule = writer->schedule,
        .counters = writer->counters,
        .stripe_pages = stripe_pages,
        .victims = ARENA_NEW(arena, uint32_t, widest),
        .blocks = ARENA_NEW(arena, struct victim_block, widest),
        .stripe = ARENA_NEW(arena, struct stripe_page, (size_t)widest * stripe_pages + 1),
    };
}

void relocator_add(struct relocator *relocator, uint32_t id)
{
    const struct superblocks *set = relocator->superblocks;
    CHECK(set->table[id].state == SUPERBLOCK_CLOSED);
    relocator->victims[relocator->victim_count++] = id;
    for (uint32_t block = id; block != NO_BLOCK; block = set->next[block])
        relocator->blocks[relocator->block_count++] = (struct victim_block){block, id};
}

// Isolated survivors take no shared room. Their victim counts as a gain only if they fit in their
// stream's open superblock. Otherwise its blocks just replace those that the stream will open.
struct room_change relocator_room_change(const struct relocator *relocator)
{
    const struct superblocks *set = relocator->superblocks;
    const struct writer *writer = relocator->writer;
    struct room_change change = {0};
    for (uint32_t i = 0; i < relocator->victim_count; i++) {
        const struct superblock *victim = &set->table[relocator->victims[i]];
        unsigned to = relocator->layout->streams[victim->stream].survivors_to;
        if (!layout_is_isolated(relocator->layout, victim->stream))
            change.taken_units += victim->valid_units;
        else if (writer_stream_room_units(writer, &writer->streams[to]) <
                 relocator_units_left(relocator))
            continue;
        change.gained_units += superblock_units(set, relocator->victims[i]);
    }
    return change;
}

static bool must_stop(const struct relocator *relocator)
{
    return relocator->writer->power_lost || relocator->writer->out_of_room;
}

// Opens a superblock of no more than `blocks`, from the reserve if need be.
static bool stream_open_at_most(struct writer *writer, unsigned stream, uint32_t blocks)
{
    uint32_t *wanted = &writer->streams[stream].wanted_blocks, full = *wanted;
    *wanted = (uint32_t)min_u64(full, blocks);
    bool opened = blocks > 0 && writer_open(writer, stream, true);
    *wanted = full;
    return opened;
}

// Unless there are free blocks beyond the reserve, isolated survivors take no more blocks than
// their victim will give back. The blocks kept for isolation are then there again for the next
// victim, whichever handle it belongs to.
static bool isolated_stream_open(struct relocator *relocator, const struct superblock *victim,
                                 unsigned stream)
{
    return writer_open(relocator->writer, stream, false) ||
           stream_open_at_most(relocator->writer, stream, victim->block_count);
}

// Opens a superblock for the stream. If no block is free, it diverts the survivor to any shared
// stream that has room. Mixing a few units is better than always holding back a superblock for each
// stream. As a last resort it takes a block that was kept for isolated survivors.
static bool shared_stream_find(struct relocator *relocator, unsigned *stream)
{
    struct writer *writer = relocator->writer;
    const struct layout *layout = relocator->layout;
    uint32_t free = relocator->superblocks->free.count;
    uint32_t unkept = free - (uint32_t)min_u64(free, layout_isolation_blocks(layout));
    if (stream_open_at_most(writer, *stream, layout->isolates ? unkept : UINT32_MAX))
        return true;
    for (unsigned i = writer->stream_count; i-- > 0 && !writer->out_of_room;) {
        if (!layout_is_slc(layout, i) && layout->streams[i].use == STREAM_SHARED &&
            writer_has_room(writer, i)) {
            *stream = i;
            relocator->counters->diverted_units++;
            return true;
        }
    }
    return !writer->out_of_room && stream_open_at_most(writer, *stream, 1);
}

// For a stream with no room: gives it a new superblock, or changes `*stream` to one that has room.
static NOT_INLINE bool stream_find_room(struct relocator *relocator,
                                        const struct superblock *victim, unsigned *stream)
{
    if (relocator->writer->out_of_room)
        return false;
    bool found = relocator->layout->streams[*stream].use == STREAM_ISOLATED
                     ? isolated_stream_open(relocator, victim, *stream)
                     : shared_stream_find(relocator, stream);
    // Nothing but lost blocks can leave a survivor without a place.
    relocator->writer->out_of_room |= !found;
    return found;
}

static NOT_INLINE unsigned placement_ask(const struct relocator *relocator, uint32_t id,
                                         logical_unit unit)
{
    struct policy *placement = relocator->placement;
    struct ssdlab_superblock victim = policy_describe_superblock(relocator->superblocks, id);
    return policy_check_stream(placement, "place_survivor",
                               placement->code->place_survivor(&placement->drive, unit, &victim));
}

// The stream that a survivor should go to.
static inline unsigned survivor_stream(struct relocator *relocator, const struct superblock *victim,
                                       uint32_t id, logical_unit unit)
{
    struct policy *placement = relocator->placement;
    const struct layout *layout = relocator->layout;
    unsigned stream = layout->streams[victim->stream].survivors_to;
    // DFTL's map pages lie past the user's units, and are not the placement's to place.
    if (unit >= placement->drive.shape.user_units)
        return layout_map_stream(layout);
    if (relocator->is_levelling && !layout_is_isolated(layout, victim->stream))
        return layout->wear_stream;
    if (stream != ASK_PLACEMENT)
        return stream;
    if (layout_is_slc(layout, victim->stream))
        return superblocks_destination(relocator->superblocks, unit);
    return placement_ask(relocator, id, unit);
}

// ---- Moving stripes

static inline bool page_move(struct relocator *relocator, const struct stripe_page *page)
{
    struct writer *writer = relocator->writer;
    uint32_t id = page->victim;
    const struct superblock *victim = &relocator->superblocks->table[id];
    enum program_cause cause = relocator_cause(relocator, victim);
    bool needs_accounting = cause != CAUSE_GC || writer->owners;
    for (uint64_t valid = page->valid; valid; valid &= valid - 1) {
        physical_unit from = page->first_unit + (uint32_t)__builtin_ctzll(valid);
        logical_unit unit = relocator->nand->owners[from];
        unsigned stream = survivor_stream(relocator, victim, id, unit);
        if (!writer_has_room(writer, stream) && !stream_find_room(relocator, victim, &stream))
            return false;
        if (needs_accounting)
            writer_account_move(writer, stream, from, cause);
        writer_move(writer, stream, id, from, page->read);
        writer->streams[victim->stream].survivor_units++;
        if (relocator->note_move)
            relocator->note_move(relocator->note_context, unit);
        if (must_stop(relocator))
            return false;
    }
    return true;
}

// Only for the emulator's speed: brings into the processor's cache what moving this page's
// survivors will touch, and the owners of the next pages. It must be inlined, since gcc drops a
// call to a function that does nothing but prefetch.
static ALWAYS_INLINE void page_prefetch(const struct relocator *relocator,
                                        const struct stripe_page *page)
{
    const struct policy *placement = relocator->placement;
    const logical_unit *owners = &relocator->nand->owners[page->first_unit];
    bool wants_records = placement->code->place_survivor && placement->drive.records;
    __builtin_prefetch(owners + 16);
    for (uint64_t valid = page->valid; valid; valid &= valid - 1) {
        logical_unit unit = owners[__builtin_ctzll(valid)];
        __builtin_prefetch(&relocator->writer->map->entries[unit], 1);
        if (wants_records && unit < placement->drive.shape.user_units)
            __builtin_prefetch(ssdlab_record(&placement->drive, unit));
    }
}

// Makes the read tasks of a stripe. They claim their room together and so become ready together,
// which lets a die read all its planes with one command.
static NOT_INLINE INLINE_CALLEES void stripe_read(struct relocator *relocator,
                                                  struct stripe_page *end)
{
    struct schedule *schedule = relocator->schedule;
    uint32_t sectors = relocator->nand->geometry.page_bytes / SECTOR_BYTES, units = 0;
    struct task *gather = task_make(&schedule->pool, TASK_GATHER);
    struct nand_operation *last = &gather->operation;
    for (struct stripe_page *page = relocator->stripe; page < end; page++) {
        page->read = schedule_read(schedule, page->at, sectors, WORK_GC);
        last = last->next = &page->read->operation;
        units += count_bits(page->valid);
    }
    last->next = NULL;
    if (relocator->writer->buffer.gc_units)
        admission_claim(&schedule->admission, gather, (struct room){.units = units});
    schedule_release(schedule, gather);
}

// Lists the pages of the next stripe that hold survivors, and returns the end of that list.
static inline struct stripe_page *stripe_list(const struct relocator *relocator, uint32_t end_page)
{
    const struct geometry geometry = relocator->nand->geometry;
    const uint64_t *valid_bits = relocator->superblocks->valid;
    const struct victim_block *blocks = relocator->blocks,
                              *blocks_end = blocks + relocator->block_count;
    struct stripe_page *end = relocator->stripe;
    for (uint32_t page = relocator->page; page < end_page; page++) {
        for (const struct victim_block *each = blocks; each < blocks_end; each++) {
            struct page_address at = {each->block, page};
            physical_unit first = geometry_first_unit(&geometry, at);
            uint64_t valid = bitmap_extract(valid_bits, first, geometry.page_units.value);
            // Every page is written to the list, and kept only if it has survivors. That avoids a
            // branch which the processor could not predict.
            *end = (struct stripe_page){at, each->victim, first, valid, NULL};
            end += valid != 0;
        }
    }
    return end;
}

static ALWAYS_INLINE bool stripe_move(struct relocator *relocator)
{
    const struct geometry *geometry = &relocator->nand->geometry;
    uint32_t end_page =
        (uint32_t)min_u64(relocator->page + relocator->stripe_pages, geometry->pages_per_block);
    struct stripe_page *end = stripe_list(relocator, end_page);
    for (const struct stripe_page *each = relocator->stripe; each < end; each++) {
        nand_check_read(relocator->nand, each->at);
        page_prefetch(relocator, each);
    }
    relocator->counters->nand_bytes_read +=
        (uint64_t)(end - relocator->stripe) * geometry->page_bytes;
    if (relocator->schedule->enabled && end > relocator->stripe)
        stripe_read(relocator, end);
    for (const struct stripe_page *each = relocator->stripe; each < end; each++)
        if (!page_move(relocator, each))
            return false;
    relocator->page = end_page;
    return true;
}

// ---- Erasing

static void erases_issue(struct relocator *relocator, uint32_t id, struct task *fence)
{
    for (uint32_t block = id; block != NO_BLOCK; block = relocator->superblocks->next[block])
        if (relocator->nand->blocks[block].health == BLOCK_GOOD)
            schedule_erase(relocator->schedule, block, fence, relocator->watcher);
}

bool relocator_erase(struct relocator *relocator, const uint32_t *ids, uint32_t count)
{
    struct schedule *schedule = relocator->schedule;
    // Without power-loss protection, the newer copy of a unit in these superblocks may be only in
    // an open page. It must reach NAND before the old copy is erased, or a cut would lose both.
    if (relocator->writer->is_volatile)
        writer_flush(relocator->writer, false);
    if (must_stop(relocator))
        return false;
    struct task *fence =
        schedule->enabled ? schedule_close_fence(schedule, &schedule->before_erase) : NULL;
    for (uint32_t i = 0; i < count; i++) {
        if (fence)
            erases_issue(relocator, ids[i], fence);
        relocator->counters->folded_victims +=
            layout_is_slc(relocator->layout, relocator->superblocks->table[ids[i]].stream);
        victim_index_remove(relocator->index, ids[i]);
        superblock_erase(relocator->superblocks, ids[i], relocator->counters);
    }
    relocator->counters->gc_victims += count;
    return true;
}

static bool job_has_survivors(const struct relocator *relocator)
{
    for (uint32_t i = 0; i < relocator->victim_count; i++)
        if (relocator->superblocks->table[relocator->victims[i]].valid_units > 0)
            return true;
    return false;
}

bool relocator_run(struct relocator *relocator, uint32_t stripes)
{
    const struct geometry *geometry = &relocator->nand->geometry;
    for (; job_has_survivors(relocator); stripes--) {
        if (stripes == 0)
            return true;
        // The rebuild after a power cut can make units valid again in stripes that are already
        // done, so the job may need a second pass.
        if (relocator->page == geometry->pages_per_block)
            relocator->page = 0;
        if (!stripe_move(relocator))
            return false;
    }
    if (!relocator_erase(relocator, relocator->victims, relocator->victim_count))
        return false;
    relocator->victim_count = relocator->block_count = 0;
    relocator->page = 0;
    relocator->is_levelling = false;
    return true;
}
