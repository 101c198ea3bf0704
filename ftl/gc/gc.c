// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/gc.h"

// Background GC waits this long for the host before it starts on a victim.
enum {
    IDLE_WAIT_NS = 1000000
};

// The units of each block of a victim whose map entries are fetched ahead.
enum {
    PREFETCH_UNITS = 8
};

struct stripe_page {
    physical_unit first_unit;
    uint64_t valid; // a bit for each unit
    uint64_t read_ns;
};

void gc_init(struct gc *gc, struct arena *arena, struct writer *writer, struct placement *placement,
             uint64_t *valid_ratios)
{
    const struct layout *layout = placement->layout;
    const struct settings *settings = layout->settings;
    const struct nand *nand = writer->nand;
    uint64_t block_units = nand->geometry.block_units.value;
    uint64_t widest = layout_widest_blocks(layout);
    uint64_t spare_units = nand->geometry.units - layout_user_units(layout);
    uint64_t slack_blocks =
        (spare_units - layout_least_spare_units(layout)) / block_units - nand->factory_bad_blocks;
    *gc = (struct gc){
        .writer = writer,
        .superblocks = writer->superblocks,
        .placement = placement,
        .policy = victim_policy_find(settings->gc),

        .valid_ratios = valid_ratios,
        .interrupted = NO_SUPERBLOCK,
        .victims_to_ban = settings->wear_interval,
        .frees_unevenly = settings->gc_unit == GC_UNIT_BLOCK ||
                          layout_narrowest_blocks(layout) < nand->geometry.planes.value,
        .die_reserve =
            widest < nand->geometry.planes.value ? 0 : (uint32_t)min_u64(settings->gc_reserve, 2),
        .losable_blocks = (uint32_t)slack_blocks,
        .idle_free_blocks =
            (uint32_t)(settings->gc_background * (double)spare_units / (double)block_units),
        .safe_room_units = widest * block_units + layout_padding_units(layout),
        .stripe = ARENA_NEW(arena, struct stripe_page, widest),
    };
    victim_index_init(&gc->index, arena, writer->superblocks);
    if (settings_can_lose_blocks(settings))
        gc->safe_room_units += widest * block_units;
}

static bool gc_must_stop(const struct gc *gc)
{
    return gc->writer->power_lost || gc->writer->out_of_room;
}

// The stream wanted, with a new superblock if need be. If no block is free, any stream with room:
// mixing a few units is better than holding back a superblock for each stream all the time.
static bool stream_find_room(struct gc *gc, unsigned *stream)
{
    struct writer *writer = gc->writer;
    if (writer->out_of_room)
        return false;
    if (writer_open(writer, *stream, true))
        return true;
    for (unsigned i = writer->stream_count; i-- > 0 && !writer->out_of_room;) {
        *stream = i;
        if (writer_has_room(writer, i))
            return true;
    }
    // Nothing but lost blocks can bring a drive here.
    writer->out_of_room = true;
    return false;
}

static inline unsigned survivor_stream(struct gc *gc, const struct superblock *victim,
                                       logical_unit unit)
{
    struct placement *placement = gc->placement;
    unsigned stream = placement->layout->streams[victim->stream].survivors_to;
    // The map's own pages are not the placement's; their stream is the last.
    if (unit >= placement->user_units)
        return placement->layout->stream_count - 1;
    if (gc->is_levelling)
        return placement->layout->wear_stream;
    if (stream != ASK_PLACEMENT)
        return stream;
    stream = placement->policy->place_survivor(placement, unit, victim);
    CHECK(stream < placement->layout->stream_count);
    return stream;
}

static inline bool page_move(struct gc *gc, uint32_t id, const struct stripe_page *page)
{
    struct writer *writer = gc->writer;
    for (uint64_t valid = page->valid; valid; valid &= valid - 1) {
        physical_unit from = page->first_unit + (uint32_t)__builtin_ctzll(valid);
        logical_unit unit = writer->nand->owners[from];
        unsigned stream = survivor_stream(gc, &gc->superblocks->table[id], unit);
        if (!writer_has_room(writer, stream) && !stream_find_room(gc, &stream))
            return false;
        writer_move(writer, stream, id, from, page->read_ns);
        if (gc->note_move)
            gc->note_move(gc->note_context, unit);
        if (gc_must_stop(gc))
            return false;
    }
    return true;
}

// Starts to fetch the map entries of a victim's live units in pages [page, page + count). It must
// be inlined: gcc drops a call to a function that does nothing but prefetch.
static ALWAYS_INLINE void pages_prefetch(const struct gc *gc, uint32_t id, uint32_t page,
                                         uint32_t count)
{
    const struct superblocks *set = gc->superblocks;
    const struct geometry *geometry = &set->nand->geometry;
    const struct placement *placement = gc->placement;
    const uint32_t *entries = gc->writer->map->entries;
    bool wants_records = placement->policy->place_survivor && placement->records;
    if (page >= geometry->pages_per_block)
        return;
    unsigned units =
        (unsigned)min_u64(count, geometry->pages_per_block - page) * geometry->page_units.value;
    for (uint32_t block = id; block != NO_BLOCK; block = set->next[block]) {
        physical_unit first = geometry_first_unit(geometry, (struct page_address){block, page});
        const logical_unit *owners = &set->nand->owners[first];
        __builtin_prefetch(owners + units + 15);
        for (uint64_t valid = bitmap_extract(set->valid, first, units); valid; valid &= valid - 1) {
            logical_unit unit = owners[__builtin_ctzll(valid)];
            __builtin_prefetch(&entries[unit], 1);
            if (wants_records && unit < placement->user_units)
                __builtin_prefetch(placement_record(placement, unit));
        }
    }
}

// Reads one page of each block before it programs any. A die serves in order, so a read that
// stood behind a program would make each copy wait for the one before.
static ALWAYS_INLINE bool stripe_move(struct gc *gc, uint32_t id, uint32_t page, uint64_t now_ns)
{
    struct superblocks *set = gc->superblocks;
    const struct geometry *geometry = &set->nand->geometry;
    struct stripe_page *end = gc->stripe;
    for (uint32_t block = id; block != NO_BLOCK; block = set->next[block]) {
        struct page_address at = {block, page};
        end->first_unit = geometry_first_unit(geometry, at);
        end->valid = bitmap_extract(set->valid, end->first_unit, geometry->page_units.value);
        if (!end->valid)
            continue;
        end->read_ns = nand_read(set->nand, at, geometry->page_bytes / SECTOR_BYTES, now_ns);
        gc->writer->counters->nand_bytes_read += geometry->page_bytes;
        end++;
    }
    for (const struct stripe_page *each = gc->stripe; each < end; each++)
        if (!page_move(gc, id, each))
            return false;
    return true;
}

void gc_count_victim(struct gc *gc, uint32_t id)
{
    const struct superblock *victim = &gc->superblocks->table[id];
    struct stream *stream = &gc->writer->streams[victim->stream];

    gc->valid_ratios[100ULL * victim->valid_units / superblock_units(gc->superblocks, id)]++;
    stream->victims++;
    stream->survivor_units += victim->valid_units;
}

bool gc_erase(struct gc *gc, uint32_t id, uint64_t now_ns)
{
    struct writer *writer = gc->writer;
    // A volatile buffer may hold the only successor of a copy that is about to go.
    if (writer->is_volatile)
        writer_flush(writer, false, now_ns);
    if (gc_must_stop(gc))
        return false;
    victim_index_remove(&gc->index, id);
    superblock_erase(gc->superblocks, id, max_u64(now_ns, writer->programmed_ns), writer->counters);
    writer->counters->gc_victims++;
    return true;
}

static bool victim_empty(struct gc *gc, uint32_t id, uint64_t now_ns)
{
    const struct superblock *victim = &gc->superblocks->table[id];
    gc->interrupted = id;
    gc->writer->programmed_ns = 0;
    uint32_t lead =
        (uint32_t)divide_up(PREFETCH_UNITS, gc->superblocks->nand->geometry.page_units.value);
    pages_prefetch(gc, id, 0, lead);
    for (uint32_t page = 0, fetched = lead; victim->valid_units > 0; page++) {
        if (page + lead == fetched) {
            pages_prefetch(gc, id, fetched, lead);
            fetched += lead;
        }
        CHECK(page < gc->superblocks->nand->geometry.pages_per_block);
        if (!stripe_move(gc, id, page, now_ns))
            return false;
    }
    if (!gc_erase(gc, id, now_ns))
        return false;
    gc->interrupted = NO_SUPERBLOCK;
    return !gc_is_read_only(gc);
}

static bool victim_collect(struct gc *gc, uint32_t id, uint64_t now_ns)
{
    CHECK(gc->superblocks->table[id].state == SUPERBLOCK_CLOSED);
    gc_count_victim(gc, id);
    if (gc->placement->policy->note_victim)
        gc->placement->policy->note_victim(gc->placement, &gc->superblocks->table[id]);
    return victim_empty(gc, id, now_ns);
}

static bool room_is_tight(const struct gc *gc)
{
    return writer_room_units(gc->writer) < gc->safe_room_units;
}

// The superblock that wear levelling wants moved, now that GC has freed blocks of this wear.
static uint32_t wear_victim(struct gc *gc, uint32_t freed_wear)
{
    struct superblocks *set = gc->superblocks;
    const struct settings *settings = set->nand->settings;
    if (set->closed_count == 0)
        return NO_SUPERBLOCK;
    if (settings->wear_leveling == WEAR_BAN && --gc->victims_to_ban <= 1) {
        gc->victims_to_ban = settings->wear_interval;
        return victim_index_sample(&gc->index, NO_FILTER, &gc->random);
    }
    if (settings->wear_leveling != WEAR_STATIC)
        return NO_SUPERBLOCK;
    // Data that has kept its blocks young comes to rest on the worn ones just freed.
    uint32_t id = victim_index_least_worn(&gc->index);
    return freed_wear > superblock_wear(set, id) + settings->wear_threshold ? id : NO_SUPERBLOCK;
}

// Collects the policy's choice among those that pass the filter. There must be one.
static bool gc_collect(struct gc *gc, struct victim_filter filter, uint64_t now_ns)
{
    struct superblocks *set = gc->superblocks;
    const struct settings *settings = set->nand->settings;
    struct victim_search search = {set, &gc->index, filter, settings, gc->placement, &gc->random};
    CHECK(set->closed_count > 0);
    uint32_t id = room_is_tight(gc) ? victim_index_emptiest(&gc->index, NO_FILTER)
                                    : gc->policy->choose(&search);
    uint32_t wear = settings->wear_leveling == WEAR_STATIC ? superblock_wear(set, id) + 1 : 0;
    if (!victim_collect(gc, id, now_ns))
        return false;

    id = wear_victim(gc, wear);
    if (id == NO_SUPERBLOCK || room_is_tight(gc))
        return true;
    gc->writer->counters->wear_victims++;
    gc->is_levelling = true;
    bool ok = victim_collect(gc, id, now_ns);
    gc->is_levelling = false;
    return ok;
}

// Whether the emptiest superblock that passes would give back more than its collection can waste.
static bool gc_has_gain(struct gc *gc, struct victim_filter filter)
{
    struct superblocks *set = gc->superblocks;
    uint32_t id = victim_index_emptiest(&gc->index, filter);
    uint64_t waste = gc->writer->is_volatile ? (uint64_t)set->layout->stream_count *
                                                   set->nand->geometry.page_units.value
                                             : 0;
    return id != NO_SUPERBLOCK && superblock_units(set, id) - set->table[id].valid_units > waste;
}

// Whether the free blocks lie where they are needed: on every die for GC's next superblocks, if
// those span them all, and on enough dies for one of this width besides.
static bool free_blocks_are_spread(const struct gc *gc, uint32_t width_dies)
{
    const struct free_blocks *pool = &gc->superblocks->free;
    return free_blocks_dies_with(pool, gc->die_reserve) == pool->nand->geometry.dies &&
           free_blocks_dies_with(pool, gc->die_reserve + 1) >= width_dies;
}

// Passes the victims on the plane that lacks blocks most, if any lacks them and that would help.
static struct victim_filter needy_plane_filter(struct gc *gc, uint32_t width_dies)
{
    if (!gc->frees_unevenly || free_blocks_are_spread(gc, width_dies))
        return NO_FILTER;
    struct victim_filter filter = {
        free_blocks_poorest_plane(&gc->superblocks->free, gc->next_plane), ANY};
    gc->next_plane = filter.plane + 1;
    return gc_has_gain(gc, filter) ? filter : NO_FILTER;
}

// Enough free blocks is a matter of safety, and can always be had. Having them on the right dies
// is a matter of speed: after a few tries the superblock opens narrower than it should.
bool gc_make_room(struct gc *gc, unsigned stream, uint64_t now_ns)
{
    struct superblocks *set = gc->superblocks;
    uint32_t tries = 4 * set->nand->geometry.planes.value;
    for (;;) {
        // Where GC shares the stream with the host, collecting is what opens its superblock.
        bool has_room = writer_has_room(gc->writer, stream);
        if (gc->writer->power_lost || gc_is_read_only(gc))
            return false;
        bool enough =
            set->free.count >=
            set->reserve_blocks + (has_room ? 0 : layout_stream_blocks(set->layout, stream));
        if (enough && has_room)
            return true;
        struct victim_filter filter =
            needy_plane_filter(gc, enough ? set->layout->streams[stream].width_dies : 0);
        if (enough && (filter.plane == ANY || tries-- == 0))
            break;
        if (!gc_collect(gc, filter, now_ns))
            return false;
    }
    CHECK(writer_open(gc->writer, stream, false));
    return true;
}

bool gc_restore_reserve(struct gc *gc, uint64_t now_ns)
{
    if (gc_is_read_only(gc) ||
        (gc->interrupted != NO_SUPERBLOCK && !victim_empty(gc, gc->interrupted, now_ns)))
        return false;
    while (gc->superblocks->free.count < gc->superblocks->reserve_blocks)
        if (!gc_collect(gc, NO_FILTER, now_ns))
            return false;
    return true;
}

bool gc_use_idle_time(struct gc *gc, uint64_t from_ns, uint64_t until_ns)
{
    struct timeline *timeline = &gc->superblocks->nand->timeline;
    struct drive_counters *counters = gc->writer->counters;
    // A collection may take no time, so the count is bounded too.
    for (uint32_t left = gc->superblocks->closed_count; left > 0; left--) {
        uint64_t start_ns = max_u64(from_ns + IDLE_WAIT_NS, timeline->idle_ns);
        if (start_ns >= until_ns || gc->superblocks->free.count >= gc->idle_free_blocks ||
            gc_is_read_only(gc) || !gc_has_gain(gc, NO_FILTER))
            break;
        counters->background_victims++;
        if (!gc_collect(gc, needy_plane_filter(gc, 0), start_ns))
            return false;
    }
    return gc_restore_reserve(gc, until_ns);
}
