// SPDX-License-Identifier: GPL-2.0-or-later
// DFTL, the demand-paged map. The map lies in NAND, cut into map pages, and the controller's memory
// holds only a cache of them. A miss costs a NAND read, and evicting a changed page costs a write.
//
// A map page is the size of a unit. Map pages are logical units past the user's, so they are
// written, read and collected like any other. The real entries stay in struct map: this file models
// only what it would cost to keep them in NAND.
#include "ftl/mapping/mapper.h"

// The value of a cache entry is `ticket << 1 | DIRTY`. The ticket is that of the task which fetches
// the page. DIRTY is set if the page has changed since it was read.
enum {
    DIRTY = 1
};

struct dftl {
    logical_unit first_unit;     // the logical unit of map page 0
    uint32_t page_count;         // the pages of the whole map
    struct divisor page_entries; // the map entries in one map page
    unsigned stream;             // that map pages are written to
    struct lru cache;            // its keys are the numbers of map pages

    // Map pages outside the cache whose entries GC has changed, in a ring. Each is rewritten once,
    // at the end of a write request, however many of its entries changed.
    uint32_t *outdated;
    uint32_t outdated_first, outdated_count; // where the ring starts, and its length
    uint64_t *is_outdated;                   // by map page: it is in that ring
};

static uint32_t entries_a_page(const struct settings *settings)
{
    return (uint32_t)(settings->unit_bytes / sizeof(physical_unit));
}

static void lay_out(struct layout *layout)
{
    page_mapper.lay_out(layout);
    layout->map_units =
        (uint32_t)divide_up(layout_user_units(layout), entries_a_page(layout->settings));
    layout_add(layout, "map", -1, layout->settings->superblock_width);
    // Survivors that fan out may share a superblock with map pages.
    layout->fan_out += layout->fan_out > 1;
}

static void page_mark_outdated(struct dftl *dftl, uint32_t page)
{
    if (bitmap_test(dftl->is_outdated, page))
        return;
    bitmap_set(dftl->is_outdated, page);
    dftl->outdated[(dftl->outdated_first + dftl->outdated_count++) % dftl->page_count] = page;
}

// The relocator has moved a unit, which changes its map entry.
static void note_move(void *context, logical_unit unit)
{
    struct dftl *dftl = context;
    if (unit >= dftl->first_unit)
        return;
    uint32_t page = divisor_divide(dftl->page_entries, unit);
    struct lru_entry *cached = lru_find(&dftl->cache, page);
    if (cached)
        cached->value |= DIRTY;
    else
        page_mark_outdated(dftl, page);
}

static void init(struct mapper *mapper, struct arena *arena)
{
    const struct layout *layout = mapper->layout;
    const struct settings *settings = layout->settings;
    struct dftl *dftl = mapper->state;
    *dftl = (struct dftl){
        .first_unit = layout_user_units(layout),
        .page_count = layout->map_units,
        .page_entries = divisor_make(entries_a_page(settings)),
        .stream = layout_map_stream(layout),
        .outdated = ARENA_NEW(arena, uint32_t, layout->map_units),
        .is_outdated = ARENA_NEW(arena, uint64_t, bitmap_words(layout->map_units)),
    };
    lru_init(
        &dftl->cache, arena,
        (uint32_t)min_u64(settings->map_cache_bytes / settings->unit_bytes, layout->map_units));
    mapper->gc->relocator.note_move = note_move;
    mapper->gc->relocator.note_context = dftl;
}

static physical_unit page_place(const struct mapper *mapper, uint32_t page)
{
    const struct dftl *dftl = mapper->state;
    return map_get(mapper->map, dftl->first_unit + page);
}

// Returns the task that fetches a map page, or NULL. A page that was never written is known to be
// empty, and needs no read.
static struct task *page_read(struct mapper *mapper, uint32_t page, enum work_class work)
{
    physical_unit place = page_place(mapper, page);
    if (place == NO_UNIT)
        return NULL;
    mapper->counters->map_bytes_read += mapper->geometry->unit_bytes;
    return reader_fetch(mapper->reader, place, work, NULL, &(bool){false});
}

// Writes a map page, once `needs` has ended. A drive that cannot write any more skips that.
static void page_write(struct mapper *mapper, uint32_t page, struct task *needs)
{
    const struct dftl *dftl = mapper->state;
    if (!gc_make_room(mapper->gc, dftl->stream))
        return;
    mapper->counters->map_bytes_written += mapper->geometry->unit_bytes;
    writer_put(mapper->writer, dftl->stream,
               &(struct unit_write){.unit = dftl->first_unit + page,
                                    .needs = needs,
                                    .part = &(struct unit_part){.cause = CAUSE_MAP}});
}

// Brings one map page into the cache. Returns what the request must wait for, or NULL.
static struct task *page_look_up(struct mapper *mapper, uint32_t page, enum map_use use)
{
    struct dftl *dftl = mapper->state;
    struct schedule *schedule = mapper->schedule;
    uint64_t dirty = use == MAP_READ ? 0 : DIRTY;
    struct lru_entry *cached = lru_use(&dftl->cache, page);
    if (cached) {
        mapper->counters->map_hits++;
        cached->value |= dirty;
        return task_find(&schedule->pool, cached->value >> 1);
    }
    if (use == MAP_TRIM && page_place(mapper, page) == NO_UNIT)
        return NULL;

    mapper->counters->map_misses++;
    const struct lru_entry *leaving = lru_next_out(&dftl->cache);
    uint64_t read_before = mapper->counters->nand_bytes_read;
    struct task *arrival = page_read(mapper, page, WORK_MAP);
    if (use == MAP_READ)
        mapper->counters->map_bytes_read_for_host +=
            mapper->counters->nand_bytes_read - read_before;
    // A changed page leaves the cache only when the write buffer has taken it.
    if (leaving && leaving->value & DIRTY) {
        page_write(mapper, (uint32_t)leaving->key, task_find(&schedule->pool, leaving->value >> 1));
        arrival = schedule_join(schedule, arrival, schedule_admitted(schedule));
    }
    lru_add(&dftl->cache, page, task_ticket_of(arrival) << 1 | dirty);
    return arrival;
}

static struct task *look_up(struct mapper *mapper, logical_unit first, logical_unit last,
                            enum map_use use)
{
    const struct dftl *dftl = mapper->state;
    struct task *all = NULL;
    for (uint32_t page = divisor_divide(dftl->page_entries, first);
         page <= divisor_divide(dftl->page_entries, last); page++)
        all = schedule_join(mapper->schedule, all, page_look_up(mapper, page, use));
    return all;
}

static bool prepare(struct mapper *mapper, struct ssdlab_request *placing, unsigned *stream)
{
    return page_mapper.prepare(mapper, placing, stream);
}

// Rewrites the outdated map pages. These writes may start GC, which outdates more pages. Those wait
// for the next request, since on a tight drive there would be no end to it. No command waits for
// the reads, so they count as GC's.
static void settle(struct mapper *mapper)
{
    struct dftl *dftl = mapper->state;
    for (uint32_t left = dftl->outdated_count; left > 0; left--) {
        uint32_t page = dftl->outdated[dftl->outdated_first];
        dftl->outdated_first = (dftl->outdated_first + 1) % dftl->page_count;
        dftl->outdated_count--;
        bitmap_clear(dftl->is_outdated, page);
        struct lru_entry *cached = lru_find(&dftl->cache, page);
        if (cached)
            cached->value |= DIRTY;
        else
            page_write(mapper, page, page_read(mapper, page, WORK_GC));
    }
}

static void recover(struct mapper *mapper)
{
    struct dftl *dftl = mapper->state;
    lru_clear(&dftl->cache);
    page_mapper.recover(mapper);
}

static void serialize(struct mapper *mapper, struct archive *archive)
{
    struct dftl *dftl = mapper->state;
    lru_serialize(&dftl->cache, archive, dftl->page_count, DIRTY);
    uint32_t count = archive_below(archive, dftl->outdated_count, dftl->page_count + 1);
    for (uint32_t i = 0; i < count; i++)
        page_mark_outdated(
            dftl,
            archive_below(archive, dftl->outdated[(dftl->outdated_first + i) % dftl->page_count],
                          dftl->page_count));
}

const struct mapper_kind dftl_mapper = {
    .state_bytes = sizeof(struct dftl),
    .lay_out = lay_out,
    .prepare = prepare,
    .recover = recover,
    .init = init,
    .look_up = look_up,
    .settle = settle,
    .serialize = serialize,
};
