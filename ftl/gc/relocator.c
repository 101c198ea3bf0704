// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/relocator.h"

// The units of each block of a victim whose map entries are fetched ahead.
enum {
    PREFETCH_UNITS = 8
};

struct victim_block {
    uint32_t block;
    uint32_t victim;
    uint32_t die;
};

struct stripe_page {
    const struct victim_block *of;
    physical_unit first_unit;
    uint64_t valid; // a bit for each unit
    struct task *read;
};

void relocator_init(struct relocator *relocator, struct arena *arena, struct victim_index *index,
                    struct writer *writer, struct placement *placement)
{
    uint32_t widest = layout_widest_blocks(placement->layout);
    *relocator = (struct relocator){
        .nand = writer->nand,
        .superblocks = writer->superblocks,
        .index = index,
        .writer = writer,
        .placement = placement,
        .schedule = writer->schedule,
        .counters = writer->counters,
        .victims = ARENA_NEW(arena, uint32_t, widest),
        .blocks = ARENA_NEW(arena, struct victim_block, widest),
        .stripe = ARENA_NEW(arena, struct stripe_page, widest),
    };
}

void relocator_add(struct relocator *relocator, uint32_t id)
{
    const struct superblocks *set = relocator->superblocks;
    CHECK(set->table[id].state == SUPERBLOCK_CLOSED);
    relocator->victims[relocator->victim_count++] = id;
    for (uint32_t block = id; block != NO_BLOCK; block = set->next[block])
        relocator->blocks[relocator->block_count++] =
            (struct victim_block){block, id, geometry_die_of(&relocator->nand->geometry, block)};
}

static bool must_stop(const struct relocator *relocator)
{
    return relocator->writer->power_lost || relocator->writer->out_of_room;
}

// The stream wanted, with a new superblock if need be. If no block is free, any stream with room:
// mixing a few units is better than holding back a superblock for each stream all the time.
static bool stream_find_room(struct relocator *relocator, unsigned *stream)
{
    struct writer *writer = relocator->writer;
    if (writer->out_of_room)
        return false;
    if (writer_open(writer, *stream, true))
        return true;
    for (unsigned i = writer->stream_count; i-- > 0 && !writer->out_of_room;) {
        *stream = i;
        if (writer_has_room(writer, i)) {
            relocator->counters->diverted_units++;
            return true;
        }
    }
    // Nothing but lost blocks can bring a drive here.
    writer->out_of_room = true;
    return false;
}

static inline unsigned survivor_stream(struct relocator *relocator, const struct superblock *victim,
                                       logical_unit unit)
{
    struct placement *placement = relocator->placement;
    unsigned stream = placement->layout->streams[victim->stream].survivors_to;
    // The map's own pages are not the placement's; their stream is the last.
    if (unit >= placement->user_units)
        return placement->layout->stream_count - 1;
    if (relocator->is_levelling)
        return placement->layout->wear_stream;
    if (stream != ASK_PLACEMENT)
        return stream;
    stream = placement->policy->place_survivor(placement, unit, victim);
    CHECK(stream < placement->layout->stream_count);
    return stream;
}

static inline bool page_move(struct relocator *relocator, const struct stripe_page *page)
{
    struct writer *writer = relocator->writer;
    uint32_t id = page->of->victim;
    const struct superblock *victim = &relocator->superblocks->table[id];
    for (uint64_t valid = page->valid; valid; valid &= valid - 1) {
        physical_unit from = page->first_unit + (uint32_t)__builtin_ctzll(valid);
        logical_unit unit = relocator->nand->owners[from];
        unsigned stream = survivor_stream(relocator, victim, unit);
        if (!writer_has_room(writer, stream) && !stream_find_room(relocator, &stream))
            return false;
        writer_move(writer, stream, id, from, page->read);
        writer->streams[victim->stream].survivor_units++;
        if (relocator->note_move)
            relocator->note_move(relocator->note_context, unit);
        if (must_stop(relocator))
            return false;
    }
    return true;
}

// Starts to fetch the map entries of the survivors in the next few pages that have not had that.
static void pages_prefetch(struct relocator *relocator, uint32_t count)
{
    const struct geometry *geometry = &relocator->nand->geometry;
    const struct placement *placement = relocator->placement;
    const uint32_t *entries = relocator->writer->map->entries;
    const uint64_t *valid_bits = relocator->superblocks->valid;
    bool wants_records = placement->policy->place_survivor && placement->records;
    uint32_t page = relocator->prefetched_page;
    relocator->prefetched_page += count;
    if (page >= geometry->pages_per_block)
        return;
    unsigned units =
        (unsigned)min_u64(count, geometry->pages_per_block - page) * geometry->page_units.value;
    for (uint32_t i = 0; i < relocator->block_count; i++) {
        physical_unit first =
            geometry_first_unit(geometry, (struct page_address){relocator->blocks[i].block, page});
        const logical_unit *owners = &relocator->nand->owners[first];
        __builtin_prefetch(owners + units + 15);
        for (uint64_t valid = bitmap_extract(valid_bits, first, units); valid; valid &= valid - 1) {
            logical_unit unit = owners[__builtin_ctzll(valid)];
            __builtin_prefetch(&entries[unit], 1);
            if (wants_records && unit < placement->user_units)
                __builtin_prefetch(placement_record(placement, unit));
        }
    }
}

// The first read on each die claims the room for all of that die's survivors. Its other planes are
// then admitted at the same moment, and sense together with it.
static void stripe_read(struct relocator *relocator, struct stripe_page *end)
{
    struct schedule *schedule = relocator->schedule;
    uint32_t sectors = relocator->nand->geometry.page_bytes / SECTOR_BYTES;
    bool claims = relocator->writer->buffer.gc_units > 0;
    for (struct stripe_page *page = relocator->stripe, *claimed = page; page < end; page++) {
        page->read = schedule_read(
            schedule, (struct page_address){page->of->block, relocator->page}, sectors, WORK_GC);
        if (claims) {
            uint32_t units = 0;
            for (; claimed < end && claimed->of->die == page->of->die; claimed++)
                units += count_bits(claimed->valid);
            admission_claim(&schedule->admission, (struct claim){page->read, 0, units});
        }
        schedule_release(schedule, page->read);
    }
}

static ALWAYS_INLINE bool stripe_move(struct relocator *relocator)
{
    const struct geometry *geometry = &relocator->nand->geometry;
    const uint64_t *valid_bits = relocator->superblocks->valid;
    struct stripe_page *end = relocator->stripe;
    for (uint32_t i = 0; i < relocator->block_count; i++) {
        const struct victim_block *of = &relocator->blocks[i];
        physical_unit first =
            geometry_first_unit(geometry, (struct page_address){of->block, relocator->page});
        *end = (struct stripe_page){
            of, first, bitmap_extract(valid_bits, first, geometry->page_units.value), NULL};
        end += end->valid != 0;
    }
    relocator->counters->nand_bytes_read +=
        (uint64_t)(end - relocator->stripe) * geometry->page_bytes;
    if (relocator->schedule->enabled)
        stripe_read(relocator, end);
    for (const struct stripe_page *each = relocator->stripe; each < end; each++) {
        nand_check_read(relocator->nand, (struct page_address){each->of->block, relocator->page});
        if (!page_move(relocator, each))
            return false;
    }
    return true;
}

static void erases_issue(struct relocator *relocator, uint32_t id, struct task *fence)
{
    for (uint32_t block = id; block != NO_BLOCK; block = relocator->superblocks->next[block])
        if (relocator->nand->blocks[block].health == BLOCK_GOOD)
            schedule_erase(relocator->schedule, block, fence);
}

bool relocator_erase(struct relocator *relocator, const uint32_t *ids, uint32_t count)
{
    struct schedule *schedule = relocator->schedule;
    // A volatile buffer may hold the only successor of a copy that is about to go.
    if (relocator->writer->is_volatile)
        writer_flush(relocator->writer, false);
    if (must_stop(relocator))
        return false;
    struct task *fence =
        schedule->enabled ? schedule_close_fence(schedule, &schedule->before_erase) : NULL;
    for (uint32_t i = 0; i < count; i++) {
        if (fence)
            erases_issue(relocator, ids[i], fence);
        victim_index_remove(relocator->index, ids[i]);
        superblock_erase(relocator->superblocks, ids[i], relocator->counters);
    }
    relocator->counters->gc_victims += count;
    return true;
}

bool relocator_run(struct relocator *relocator, uint32_t stripes)
{
    const struct geometry *geometry = &relocator->nand->geometry;
    uint32_t lead = divisor_divide(geometry->page_units, PREFETCH_UNITS - 1) + 1;
    for (; relocator_units_left(relocator) > 0; stripes--) {
        if (stripes == 0)
            return true;
        // A power cut can bring units back to life in stripes that have been passed.
        if (relocator->page == geometry->pages_per_block)
            relocator->page = relocator->prefetched_page = 0;
        while (relocator->prefetched_page <= relocator->page + lead)
            pages_prefetch(relocator, lead);
        if (!stripe_move(relocator))
            return false;
        relocator->page++;
    }
    if (!relocator_erase(relocator, relocator->victims, relocator->victim_count))
        return false;
    relocator->victim_count = relocator->block_count = 0;
    relocator->page = relocator->prefetched_page = 0;
    relocator->is_levelling = false;
    return true;
}
