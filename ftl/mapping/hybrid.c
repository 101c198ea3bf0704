// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/mapping/hybrid.h"

#include "ftl/gc/jobs.h"

// The streams. The sequential logs come first, and DATA takes the copies of a full merge.
enum {
    RANDOM_LOG = SEQUENTIAL_LOGS,
    DATA
};

static void lay_out(struct layout *layout)
{
    double width = layout->settings->superblock_width;
    for (int log = 0; log < SEQUENTIAL_LOGS; log++)
        layout_add(layout, "sequential", log, width);
    layout_add(layout, "random", -1, width);
    layout_add(layout, "data", -1, width);
}

static bool check(const struct settings *settings, struct problem *problem)
{
    const struct {
        bool given;       // the user's settings ask for it
        const char *name; // as the message gives it
    } conflicts[] = {
        {strcmp(settings->placement, "single") != 0, "a placement other than single"},
        {settings->gc_unit == GC_UNIT_BLOCK, "gc-unit=block"},
        {settings->slc_cache_bytes > 0, "slc-cache"},
        {settings->fdp, "fdp"},
        {settings->gc_background > 0, "gc-background"},
        {settings->gc_start > 0 || settings->gc_force > 0, "gc-start or gc-force"},
        {settings->held_superblocks > 0, "held-superblocks"},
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
    lay_out(&layout);
    return settings_dies(settings) % layout.streams[DATA].width_dies == 0 ||
           problem_set(problem,
                       "superblock-width: with mapping=hybrid it must cut the %u dies into equal "
                       "groups, as 1 does",
                       (unsigned)settings_dies(settings));
}

static void init(struct mapper *mapper, struct arena *arena)
{
    (void)arena;
    struct hybrid *hybrid = mapper->state;
    const struct superblocks *set = mapper->superblocks;
    uint32_t width = layout_widest_blocks(mapper->layout);
    uint32_t segment_units = width * mapper->geometry->block_units.value;
    *hybrid = (struct hybrid){
        .geometry = mapper->geometry,
        .map = mapper->map,
        .schedule = mapper->schedule,
        .gc = mapper->gc,
        .superblocks = mapper->superblocks,
        .writer = mapper->writer,
        .reader = mapper->reader,
        .counters = mapper->counters,
        .segment_units = divisor_make(segment_units),
        .segment_count = (uint32_t)divide_up(layout_user_units(mapper->layout), segment_units),
        .merging = NO_SEGMENT,
    };
    hybrid->logs_most =
        (mapper->geometry->blocks - set->reserve_blocks) / width - hybrid->segment_count;
    for (unsigned log = 0; log < SEQUENTIAL_LOGS; log++)
        hybrid->segments[log] = NO_SEGMENT;
}

static bool stream_is_open(const struct hybrid *hybrid, unsigned stream)
{
    return hybrid->writer->streams[stream].superblock != NO_SUPERBLOCK;
}

// The offset in its open superblock at which a stream's next unit will lie.
static uint32_t stream_offset(const struct hybrid *hybrid, unsigned stream)
{
    return (uint32_t)writer_used_units(hybrid->writer, stream);
}

// Where the unit at this offset of a segment lies, or NO_UNIT.
static physical_unit segment_place(const struct hybrid *hybrid, uint32_t segment, uint32_t offset)
{
    uint64_t unit = (uint64_t)segment * hybrid->segment_units.value + offset;
    return unit < hybrid->map->units ? map_get(hybrid->map, (logical_unit)unit) : NO_UNIT;
}

static bool can_write(const struct hybrid *hybrid)
{
    return !hybrid->writer->power_lost && !hybrid->writer->out_of_room;
}

// Sees that the stream has an open superblock. `logs_most` always leaves one free for this, unless
// the drive came from a forged state file.
static bool stream_open(struct hybrid *hybrid, unsigned stream)
{
    struct writer *writer = hybrid->writer;
    if (!stream_is_open(hybrid, stream) && !writer_open(writer, stream, true))
        writer->out_of_room = true;
    return can_write(hybrid);
}

// Starts a batch of reads of `units` units for a merge. The reads wait for a task that claims room
// for those units. Returns a held task that waits for the reads, or NULL with timing off.
static struct task *stripe_claim(struct hybrid *hybrid, struct read_batch *batch, uint32_t units)
{
    struct schedule *schedule = hybrid->schedule;
    struct task *admitted = NULL, *arrived = NULL;
    if (schedule->enabled) {
        admitted = task_make(&schedule->pool, TASK_JOIN);
        arrived = task_make(&schedule->pool, TASK_JOIN);
        if (hybrid->writer->buffer.gc_units)
            admission_claim(&schedule->admission, admitted, (struct room){.units = units});
        schedule_release(schedule, admitted);
    }
    read_batch_start(hybrid->reader, batch, WORK_GC, admitted, arrived);
    return arrived;
}

// Reads a segment's units at the offsets [first, end). Returns a task that ends when they have all
// arrived.
static struct task *stripe_read(struct hybrid *hybrid, uint32_t segment, uint32_t first,
                                uint32_t end)
{
    uint32_t units = 0;
    for (uint32_t offset = first; offset < end; offset++)
        units += segment_place(hybrid, segment, offset) != NO_UNIT;
    struct read_batch batch;
    struct task *arrived = stripe_claim(hybrid, &batch, units);
    for (uint32_t offset = first; offset < end; offset++) {
        physical_unit place = segment_place(hybrid, segment, offset);
        if (place != NO_UNIT)
            reader_add(hybrid->reader, &batch, place, hybrid->geometry->unit_bytes, 0);
    }
    reader_finish(hybrid->reader, &batch);
    if (arrived)
        schedule_release(hybrid->schedule, arrived);
    return arrived;
}

// Copies the unit at `place` to the stream's next slot, or pads that slot if the unit is unmapped.
// Only a unit in NAND can be moved, so an open page that holds it is programmed first.
static void unit_copy(struct hybrid *hybrid, unsigned stream, physical_unit place,
                      struct task *arrived)
{
    struct writer *writer = hybrid->writer;
    if (place == NO_UNIT) {
        writer_skip(writer, stream);
        return;
    }
    uint32_t from = superblock_holding(hybrid->superblocks, place);
    if (writer_is_buffered(writer, place))
        writer_program(writer, &writer->streams[hybrid->superblocks->table[from].stream]);
    if (!can_write(hybrid) || !writer_has_room(writer, stream))
        return;
    writer_account_move(writer, stream, place, CAUSE_GC);
    writer_move(writer, stream, from, place, arrived);
}

// Copies the rest of a segment into a stream's open superblock, and closes the superblock. An
// unmapped unit is padded, to keep the later ones at their offsets, unless there is no later one.
static bool segment_complete(struct hybrid *hybrid, unsigned stream, uint32_t segment)
{
    struct writer *writer = hybrid->writer;
    uint32_t stripe_units = hybrid->segment_units.value / hybrid->geometry->pages_per_block;
    uint32_t end = hybrid->segment_units.value, read_end = 0;
    while (end > 0 && segment_place(hybrid, segment, end - 1) == NO_UNIT)
        end--;
    struct task *arrived = NULL;
    while (can_write(hybrid) && writer_has_room(writer, stream) &&
           stream_offset(hybrid, stream) < end) {
        uint32_t offset = stream_offset(hybrid, stream);
        if (offset >= read_end) {
            read_end = (uint32_t)min_u64(end, (uint64_t)offset + stripe_units);
            arrived = stripe_read(hybrid, segment, offset, read_end);
        }
        if (can_write(hybrid))
            unit_copy(hybrid, stream, segment_place(hybrid, segment, offset), arrived);
    }
    return can_write(hybrid) && writer_close(writer, stream) && can_write(hybrid);
}

static bool dead_superblocks_erase(struct hybrid *hybrid)
{
    struct superblocks *set = hybrid->superblocks;
    for (;;) {
        uint32_t id = victim_index_emptiest(&hybrid->gc->index, NO_FILTER);
        if (id == NO_SUPERBLOCK || set->table[id].valid_units > 0)
            return true;
        if (!relocator_erase(&hybrid->gc->relocator, &id, 1))
            return false;
    }
}

static bool full_merge_finish(struct hybrid *hybrid)
{
    if (!segment_complete(hybrid, DATA, hybrid->merging))
        return false;
    hybrid->merging = NO_SEGMENT;
    return dead_superblocks_erase(hybrid);
}

static bool full_merge(struct hybrid *hybrid, uint32_t segment)
{
    if (!stream_open(hybrid, DATA))
        return false;
    hybrid->merging = segment;
    hybrid->counters->full_merges++;
    return full_merge_finish(hybrid);
}

// Whether the segment lies in more than one superblock, not counting random logs. That happens when
// a flush pads a sequential log: the padding takes the offsets of some units, which then stay in
// the old data superblock.
static bool segment_is_split(const struct hybrid *hybrid, uint32_t segment)
{
    const struct superblocks *set = hybrid->superblocks;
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
static bool log_merge(struct hybrid *hybrid, unsigned log)
{
    struct drive_counters *counters = hybrid->counters;
    uint32_t segment = hybrid->segments[log];
    uint64_t moved = counters->gc_units_moved;
    if (!segment_complete(hybrid, log, segment) || !dead_superblocks_erase(hybrid))
        return false;
    if (segment_is_split(hybrid, segment)) {
        if (!full_merge(hybrid, segment))
            return false;
    } else {
        counters->switch_merges += counters->gc_units_moved == moved;
        counters->partial_merges += counters->gc_units_moved != moved;
    }
    hybrid->segments[log] = NO_SEGMENT;
    return true;
}

// Finishes a full merge that a power cut interrupted, and merges the sequential logs that have
// filled.
static bool merges_finish(struct hybrid *hybrid)
{
    if (!can_write(hybrid) || (hybrid->merging != NO_SEGMENT && !full_merge_finish(hybrid)))
        return false;
    for (unsigned log = 0; log < SEQUENTIAL_LOGS; log++)
        if (hybrid->segments[log] != NO_SEGMENT && !stream_is_open(hybrid, log) &&
            !log_merge(hybrid, log))
            return false;
    return true;
}

// Frees the random log that the victim policy chooses, with a full merge for each segment that has
// a unit in it.
static bool random_log_reclaim(struct hybrid *hybrid)
{
    const struct superblocks *set = hybrid->superblocks;
    uint32_t id = gc_choose_for_merge(hybrid->gc, (struct victim_filter){ANY, RANDOM_LOG});
    const struct superblock *log = &set->table[id];
    uint32_t block_units = hybrid->geometry->block_units.value;
    for (uint32_t block = id, left = log->valid_units; left > 0; block = set->next[block]) {
        for (physical_unit place = block * block_units;
             left > 0 && place < (block + 1) * block_units; place++) {
            if (!bitmap_test(set->valid, place))
                continue;
            if (!full_merge(hybrid,
                            divisor_divide(hybrid->segment_units, set->nand->owners[place])))
                return false;
            left = log->valid_units;
        }
    }
    return dead_superblocks_erase(hybrid);
}

static uint32_t logs_in_use(const struct hybrid *hybrid)
{
    const struct superblocks *set = hybrid->superblocks;
    uint32_t logs = set->streams[RANDOM_LOG].blocks / layout_stream_blocks(set->layout, RANDOM_LOG);
    for (unsigned log = 0; log < SEQUENTIAL_LOGS; log++)
        logs += hybrid->segments[log] != NO_SEGMENT;
    return logs;
}

static bool log_open(struct hybrid *hybrid, unsigned log)
{
    if (!dead_superblocks_erase(hybrid))
        return false;
    while (logs_in_use(hybrid) >= hybrid->logs_most)
        if (!random_log_reclaim(hybrid))
            return false;
    return stream_open(hybrid, log);
}

// The sequential log for a segment: the one that already holds it, or else an unused one, or else
// the one that was written longest ago.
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

// Chooses the log for a host unit, and merges until it has room.
static bool prepare(struct mapper *mapper, struct ssdlab_request *placing, unsigned *stream)
{
    struct hybrid *hybrid = mapper->state;
    logical_unit unit = placing->unit;
    struct writer *writer = hybrid->writer;
    uint32_t segment = divisor_divide(hybrid->segment_units, unit);
    uint32_t offset = divisor_remainder(hybrid->segment_units, unit);
    *stream = RANDOM_LOG;
    // A unit that is in an open page is overwritten there, and needs no room.
    if (map_get(hybrid->map, unit) != NO_UNIT &&
        writer_is_buffered(writer, map_get(hybrid->map, unit)))
        return true;
    // This programs the full pages that were kept open, which may fill a log.
    for (unsigned log = 0; log < SEQUENTIAL_LOGS && can_write(hybrid); log++)
        writer_has_room(writer, log);
    if (!merges_finish(hybrid))
        return false;

    unsigned log = log_for(hybrid, segment);
    if (offset == 0) {
        if ((hybrid->segments[log] != NO_SEGMENT && !log_merge(hybrid, log)) ||
            !log_open(hybrid, log))
            return false;
        hybrid->segments[log] = segment;
    }
    if (hybrid->segments[log] == segment && stream_is_open(hybrid, log) &&
        stream_offset(hybrid, log) == offset) {
        hybrid->used_at[log] = hybrid->superblocks->write_clock;
        *stream = log;
        return true;
    }
    bool has_room = writer_has_room(writer, RANDOM_LOG);
    return can_write(hybrid) && (has_room || log_open(hybrid, RANDOM_LOG));
}

static void settle(struct mapper *mapper)
{
    merges_finish(mapper->state);
}

static void serialize(struct mapper *mapper, struct archive *archive)
{
    struct hybrid *hybrid = mapper->state;
    for (unsigned log = 0; log < SEQUENTIAL_LOGS; log++) {
        // A segment is stored plus one, so that NO_SEGMENT becomes 0.
        hybrid->segments[log] =
            archive_below(archive, hybrid->segments[log] + 1, hybrid->segment_count + 1) - 1;
        archive_u64(archive, &hybrid->used_at[log]);
    }
}

const struct mapper_kind hybrid_mapper = {
    .state_bytes = sizeof(struct hybrid),
    .lay_out = lay_out,
    .prepare = prepare,
    .recover = settle,
    .check = check,
    .init = init,
    .settle = settle,
    .serialize = serialize,
};
