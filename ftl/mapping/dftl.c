// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/mapping/dftl.h"

static uint32_t entries_a_page(const struct settings *settings)
{
    return (uint32_t)(settings->unit_bytes / sizeof(physical_unit));
}

void dftl_lay_out(struct layout *layout)
{
    layout->map_units =
        (uint32_t)divide_up(layout_user_units(layout), entries_a_page(layout->settings));
    layout_add(layout, "map", -1, layout->settings->superblock_width);
    // Survivors that fan out may share a superblock with map pages.
    layout->fan_out += layout->fan_out > 1;
}

void dftl_mark_outdated(struct dftl *dftl, uint32_t page)
{
    if (bitmap_test(dftl->is_outdated, page))
        return;
    bitmap_set(dftl->is_outdated, page);
    dftl->outdated[(dftl->outdated_first + dftl->outdated_count++) % dftl->page_count] = page;
}

static void note_move(void *context, logical_unit unit)
{
    struct dftl *dftl = context;
    if (unit >= dftl->first_unit)
        return;
    uint32_t page = divisor_divide(dftl->page_entries, unit);
    struct lru_entry *cached = lru_find(&dftl->cache, page);
    if (cached)
        cached->value |= DFTL_DIRTY;
    else
        dftl_mark_outdated(dftl, page);
}

void dftl_init(struct dftl *dftl, struct arena *arena, struct gc *gc, struct reader *reader)
{
    const struct layout *layout = gc->superblocks->layout;
    const struct settings *settings = layout->settings;
    *dftl = (struct dftl){
        .gc = gc,
        .reader = reader,
        .first_unit = layout_user_units(layout),
        .page_count = layout->map_units,
        .page_entries = divisor_make(entries_a_page(settings)),
        .stream = layout->stream_count - 1,
        .outdated = ARENA_NEW(arena, uint32_t, layout->map_units),
        .is_outdated = ARENA_NEW(arena, uint64_t, bitmap_words(layout->map_units)),
    };
    lru_init(
        &dftl->cache, arena,
        (uint32_t)min_u64(settings->map_cache_bytes / settings->unit_bytes, layout->map_units));
    gc->note_move = note_move;
    gc->note_context = dftl;
}

static physical_unit page_place(const struct dftl *dftl, uint32_t page)
{
    return map_get(dftl->gc->writer->map, dftl->first_unit + page);
}

// A page that was never written is known to be empty.
static uint64_t page_read(struct dftl *dftl, uint32_t page, uint64_t ready_ns)
{
    struct writer *writer = dftl->gc->writer;
    if (page_place(dftl, page) == NO_UNIT)
        return ready_ns;
    writer->counters->map_bytes_read += writer->nand->geometry.unit_bytes;
    return reader_fetch(dftl->reader, page_place(dftl, page), ready_ns);
}

// Returns when the write buffer has taken it. A drive that cannot write lets it go.
static uint64_t page_write(struct dftl *dftl, uint32_t page, uint64_t ready_ns)
{
    struct writer *writer = dftl->gc->writer;
    if (!gc_make_room(dftl->gc, dftl->stream, ready_ns))
        return ready_ns;
    writer->counters->map_bytes_written += writer->nand->geometry.unit_bytes;
    return writer_put(writer, dftl->stream,
                      (struct unit_write){.unit = dftl->first_unit + page, .ready_ns = ready_ns});
}

static uint64_t page_look_up(struct dftl *dftl, uint32_t page, enum dftl_use use, uint64_t now_ns)
{
    struct drive_counters *counters = dftl->gc->writer->counters;
    uint64_t dirty = use == DFTL_READ ? 0 : DFTL_DIRTY;
    struct lru_entry *cached = lru_use(&dftl->cache, page);
    if (cached) {
        counters->map_hits++;
        cached->value |= dirty;
        return max_u64(now_ns, cached->value >> 1);
    }
    if (use == DFTL_TRIM && page_place(dftl, page) == NO_UNIT)
        return now_ns;

    counters->map_misses++;
    const struct lru_entry *leaving = lru_next_out(&dftl->cache);
    uint64_t ready_ns = page_read(dftl, page, now_ns);
    if (leaving && leaving->value & DFTL_DIRTY)
        ready_ns = max_u64(ready_ns, page_write(dftl, (uint32_t)leaving->key, now_ns));
    lru_add(&dftl->cache, page, ready_ns << 1 | dirty);
    return ready_ns;
}

uint64_t dftl_look_up(struct dftl *dftl, logical_unit first, logical_unit last, enum dftl_use use,
                      uint64_t now_ns)
{
    uint64_t ready_ns = now_ns;
    for (uint32_t page = divisor_divide(dftl->page_entries, first);
         page <= divisor_divide(dftl->page_entries, last); page++)
        ready_ns = max_u64(ready_ns, page_look_up(dftl, page, use, now_ns));
    return ready_ns;
}

// These writes may start GC, which outdates more pages. Those wait for the next request: on a
// tight drive there would be no end to it.
void dftl_write_outdated(struct dftl *dftl, uint64_t now_ns)
{
    for (uint32_t left = dftl->outdated_count; left > 0; left--) {
        uint32_t page = dftl->outdated[dftl->outdated_first];
        dftl->outdated_first = (dftl->outdated_first + 1) % dftl->page_count;
        dftl->outdated_count--;
        bitmap_clear(dftl->is_outdated, page);
        struct lru_entry *cached = lru_find(&dftl->cache, page);
        if (cached)
            cached->value |= DFTL_DIRTY;
        else
            page_write(dftl, page, page_read(dftl, page, now_ns));
    }
}
