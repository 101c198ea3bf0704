// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/mapping/hybrid.h"

// The sequential logs are the first streams.
enum {
    RANDOM_LOG = SEQUENTIAL_LOGS,
    DATA
};

bool hybrid_check(const struct settings *settings, struct problem *problem)
{
    const struct {
        bool given;
        const char *name;
    } conflicts[] = {
        {strcmp(settings->placement, "single") != 0, "a placement other than single"},
        {settings->gc_unit == GC_UNIT_BLOCK, "gc-unit=block"},
        {settings->gc_background > 0, "gc-background"},
        {settings->wear_leveling > WEAR_DYNAMIC, "static or Ban's wear-leveling"},
        {settings->bad_blocks > 0 || settings_can_lose_blocks(settings),
         "bad-blocks, program-failures, erase-failures or pe-limit"},
    };
    for (size_t i = 0; i < COUNT_OF(conflicts); i++)
        if (conflicts[i].given)
            return problem_set(problem,
                               "mapping: hybrid keeps each unit at a fixed offset, which rules out "
                               "%s; leave that out, or use mapping=page",
                               conflicts[i].name);

    struct layout layout = {.settings = settings};
    hybrid_lay_out(&layout);
    return settings_dies(settings) % layout.streams[DATA].width_dies == 0 ||
           problem_set(problem,
                       "superblock-width: with mapping=hybrid it must cut the %u dies into equal "
                       "groups, as 1 does",
                       (unsigned)settings_dies(settings));
}

void hybrid_lay_out(struct layout *layout)
{
    double width = layout->settings->superblock_width;
    for (int log = 0; log < SEQUENTIAL_LOGS; log++)
        layout_add(layout, "sequential", log, width);
    layout_add(layout, "random", -1, width);
    layout_add(layout, "data", -1, width);
}

void hybrid_init(struct hybrid *hybrid, struct gc *gc, struct reader *reader)
{
    const struct superblocks *set = gc->superblocks;
    uint32_t width = layout_widest_blocks(set->layout);
    uint32_t segment_units = width * set->nand->geometry.block_units.value;
    *hybrid = (struct hybrid){
        .gc = gc,
        .reader = reader,
        .segment_units = divisor_make(segment_units),
        .segment_count = (uint32_t)divide_up(layout_user_units(set->layout), segment_units),
        .merging = NO_SEGMENT,
    };
    hybrid->logs_most =
        (set->nand->geometry.blocks - set->reserve_blocks) / width - hybrid->segment_count;
    for (unsigned log = 0; log < SEQUENTIAL_LOGS; log++)
        hybrid->segments[log] = NO_SEGMENT;
}

static bool stream_is_open(const struct hybrid *hybrid, unsigned stream)
{
    return hybrid->gc->writer->streams[stream].superblock != NO_SUPERBLOCK;
}

// The offset in its open superblock at which a stream's next unit will lie.
static uint32_t stream_offset(const struct hybrid *hybrid, unsigned stream)
{
    const struct writer *writer = hybrid->gc->writer;
    const struct stream *open = &writer->streams[stream];
    return (open->page.page * open->block_count + open->cursor) *
               writer->nand->geometry.page_units.value +
           open->filled;
}

static physical_unit segment_place(const struct hybrid *hybrid, uint32_t segment, uint32_t offset)
{
    const struct map *map = hybrid->gc->writer->map;
    uint64_t unit = (uint64_t)segment * hybrid->segment_units.value + offset;
    return unit < map->units ? map_get(map, (logical_unit)unit) : NO_UNIT;
}

static bool can_write(const struct hybrid *hybrid)
{
    return !hybrid->gc->writer->power_lost && !hybrid->gc->writer->out_of_room;
}

// The count of logs leaves a superblock free for this. Only a forged state file could have none.
static bool stream_open(struct hybrid *hybrid, unsigned stream)
{
    struct writer *writer = hybrid->gc->writer;
    if (!stream_is_open(hybrid, stream) && !writer_open(writer, stream, true))
        writer->out_of_room = true;
    return can_write(hybrid);
}

// Reads the units at these offsets, and returns when they have arrived.
static uint64_t stripe_read(struct hybrid *hybrid, uint32_t segment, uint32_t offset, uint32_t end,
                            uint64_t now_ns)
{
    struct read_batch batch;
    read_batch_start(&batch, false, now_ns);
    for (; offset < end; offset++) {
        physical_unit place = segment_place(hybrid, segment, offset);
        if (place != NO_UNIT)
            reader_add(hybrid->reader, &batch, place, hybrid->gc->writer->nand->geometry.unit_bytes,
                       now_ns);
    }
    reader_finish(hybrid->reader, &batch);
    return batch.end_ns;
}

static void unit_copy(struct hybrid *hybrid, unsigned stream, physical_unit place,
                      uint64_t ready_ns)
{
    struct writer *writer = hybrid->gc->writer;
    if (place == NO_UNIT) {
        writer_skip(writer, stream, ready_ns);
        return;
    }
    uint32_t from = superblock_holding(writer->superblocks, place);
    if (writer_is_buffered(writer, place))
        writer_program(writer, &writer->streams[writer->superblocks->table[from].stream]);
    if (can_write(hybrid) && writer_has_room(writer, stream))
        writer_move(writer, stream, from, place, ready_ns);
}

// Copies the rest of a segment into a stream's open superblock, and closes that. A unit with no
// data is padded, unless none follows it.
static bool segment_complete(struct hybrid *hybrid, unsigned stream, uint32_t segment,
                             uint64_t now_ns)
{
    struct writer *writer = hybrid->gc->writer;
    uint32_t stripe_units = hybrid->segment_units.value / writer->nand->geometry.pages_per_block;
    uint32_t end = hybrid->segment_units.value, read_end = 0;
    while (end > 0 && segment_place(hybrid, segment, end - 1) == NO_UNIT)
        end--;
    uint64_t ready_ns = now_ns;
    while (can_write(hybrid) && writer_has_room(writer, stream) &&
           stream_offset(hybrid, stream) < end) {
        uint32_t offset = stream_offset(hybrid, stream);
        if (offset >= read_end) {
            read_end = (uint32_t)min_u64(end, (uint64_t)offset + stripe_units);
            ready_ns = stripe_read(hybrid, segment, offset, read_end, now_ns);
        }
        if (can_write(hybrid))
            unit_copy(hybrid, stream, segment_place(hybrid, segment, offset), ready_ns);
    }
    return can_write(hybrid) && writer_close(writer, stream, now_ns) && can_write(hybrid);
}

static bool dead_superblocks_erase(struct hybrid *hybrid, uint64_t now_ns)
{
    struct superblocks *set = hybrid->gc->superblocks;
    for (;;) {
        uint32_t id = victim_index_emptiest(&hybrid->gc->index, NO_FILTER);
        if (id == NO_SUPERBLOCK || set->table[id].valid_units > 0)
            return true;
        if (!gc_erase(hybrid->gc, id, now_ns))
            return false;
    }
}

static bool full_merge_finish(struct hybrid *hybrid, uint64_t now_ns)
{
    if (!segment_complete(hybrid, DATA, hybrid->merging, now_ns))
        return false;
    hybrid->merging = NO_SEGMENT;
    return dead_superblocks_erase(hybrid, now_ns);
}

static bool full_merge(struct hybrid *hybrid, uint32_t segment, uint64_t now_ns)
{
    if (!stream_open(hybrid, DATA))
        return false;
    hybrid->merging = segment;
    hybrid->gc->writer->counters->full_merges++;
    return full_merge_finish(hybrid, now_ns);
}

// Whether, random logs aside, the segment lies in more than one superblock. Padding does that to a
// sequential log: it takes the offsets of units that then stay in the old data superblock.
static bool segment_is_split(const struct hybrid *hybrid, uint32_t segment)
{
    const struct superblocks *set = hybrid->gc->superblocks;
    uint32_t home = NO_SUPERBLOCK;
    for (uint32_t offset = 0; offset < hybrid->segment_units.value; offset++) {
        physical_unit place = segment_place(hybrid, segment, offset);
        uint32_t id = place == NO_UNIT ? home : superblock_holding(set, place);
        if (id == home || set->table[id].stream == RANDOM_LOG)
            continue;
        if (home != NO_SUPERBLOCK)
            return true;
        home = id;
    }
    return false;
}

// Makes a sequential log its segment's data superblock.
static bool log_merge(struct hybrid *hybrid, unsigned log, uint64_t now_ns)
{
    struct drive_counters *counters = hybrid->gc->writer->counters;
    uint32_t segment = hybrid->segments[log];
    uint64_t moved = counters->gc_units_moved;
    if (!segment_complete(hybrid, log, segment, now_ns) || !dead_superblocks_erase(hybrid, now_ns))
        return false;
    if (segment_is_split(hybrid, segment)) {
        if (!full_merge(hybrid, segment, now_ns))
            return false;
    } else {
        counters->switch_merges += counters->gc_units_moved == moved;
        counters->partial_merges += counters->gc_units_moved != moved;
    }
    hybrid->segments[log] = NO_SEGMENT;
    return true;
}

bool hybrid_tidy(struct hybrid *hybrid, uint64_t now_ns)
{
    if (!can_write(hybrid) || (hybrid->merging != NO_SEGMENT && !full_merge_finish(hybrid, now_ns)))
        return false;
    for (unsigned log = 0; log < SEQUENTIAL_LOGS; log++)
        if (hybrid->segments[log] != NO_SEGMENT && !stream_is_open(hybrid, log) &&
            !log_merge(hybrid, log, now_ns))
            return false;
    return true;
}

static bool random_log_reclaim(struct hybrid *hybrid, uint64_t now_ns)
{
    struct gc *gc = hybrid->gc;
    struct superblocks *set = gc->superblocks;
    struct victim_search search = {
        set, &gc->index, {ANY, RANDOM_LOG}, set->nand->settings, gc->placement, &gc->random};
    uint32_t id = gc->policy->choose(&search);
    gc_count_victim(gc, id);

    const struct superblock *log = &set->table[id];
    uint32_t block_units = set->nand->geometry.block_units.value;
    for (uint32_t block = id, left = log->valid_units; left > 0; block = set->next[block]) {
        for (physical_unit place = block * block_units;
             left > 0 && place < (block + 1) * block_units; place++) {
            if (!bitmap_test(set->valid, place))
                continue;
            if (!full_merge(hybrid, divisor_divide(hybrid->segment_units, set->nand->owners[place]),
                            now_ns))
                return false;
            left = log->valid_units;
        }
    }
    return dead_superblocks_erase(hybrid, now_ns);
}

static uint32_t logs_in_use(const struct hybrid *hybrid)
{
    const struct superblocks *set = hybrid->gc->superblocks;
    uint32_t logs = set->streams[RANDOM_LOG].blocks / layout_stream_blocks(set->layout, RANDOM_LOG);
    for (unsigned log = 0; log < SEQUENTIAL_LOGS; log++)
        logs += hybrid->segments[log] != NO_SEGMENT;
    return logs;
}

static bool log_open(struct hybrid *hybrid, unsigned log, uint64_t now_ns)
{
    if (!dead_superblocks_erase(hybrid, now_ns))
        return false;
    while (logs_in_use(hybrid) >= hybrid->logs_most)
        if (!random_log_reclaim(hybrid, now_ns))
            return false;
    return stream_open(hybrid, log);
}

// The log that holds the segment; or else an unused one; or else the one used longest ago.
static unsigned log_for(const struct hybrid *hybrid, uint32_t segment)
{
    unsigned best = 0;
    for (unsigned log = 0; log < SEQUENTIAL_LOGS; log++) {
        if (hybrid->segments[log] == segment)
            return log;
        if (hybrid->segments[best] != NO_SEGMENT &&
            (hybrid->segments[log] == NO_SEGMENT || hybrid->used_at[log] < hybrid->used_at[best]))
            best = log;
    }
    return best;
}

bool hybrid_prepare(struct hybrid *hybrid, logical_unit unit, unsigned *stream, uint64_t now_ns)
{
    struct writer *writer = hybrid->gc->writer;
    uint32_t segment = divisor_divide(hybrid->segment_units, unit);
    uint32_t offset = divisor_remainder(hybrid->segment_units, unit);
    *stream = RANDOM_LOG;
    if (map_get(writer->map, unit) != NO_UNIT &&
        writer_is_buffered(writer, map_get(writer->map, unit)))
        return true;
    for (unsigned log = 0; log < SEQUENTIAL_LOGS && can_write(hybrid); log++)
        writer_has_room(writer, log);
    if (!hybrid_tidy(hybrid, now_ns))
        return false;

    unsigned log = log_for(hybrid, segment);
    if (offset == 0) {
        if ((hybrid->segments[log] != NO_SEGMENT && !log_merge(hybrid, log, now_ns)) ||
            !log_open(hybrid, log, now_ns))
            return false;
        hybrid->segments[log] = segment;
    }
    if (hybrid->segments[log] == segment && stream_is_open(hybrid, log) &&
        stream_offset(hybrid, log) == offset) {
        hybrid->used_at[log] = writer->superblocks->write_clock;
        *stream = log;
        return true;
    }
    bool has_room = writer_has_room(writer, RANDOM_LOG);
    return can_write(hybrid) && (has_room || log_open(hybrid, RANDOM_LOG, now_ns));
}
