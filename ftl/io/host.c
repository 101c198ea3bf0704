// SPDX-License-Identifier: GPL-2.0-or-later
// What the host's reads, writes, flushes and trims do to the data and the tables.
//
// A request is cut into pieces, one for each unit that it touches. For each piece of a write, the
// mapping chooses a stream and makes room in it, the bytes go into the store, and the writer gives
// the unit its new place. Each piece of a read is looked up in the map and goes to the reader.
#include "ftl/drive.h"

// The part of a request that lies in one unit.
struct piece {
    logical_unit unit; // that it lies in
    uint32_t start;    // the byte in the unit at which it starts
    uint32_t bytes;    // its length
    uint64_t position; // the byte in the request at which it starts
};

static inline struct piece piece_first(const struct ftl *ftl, const struct ftl_request *request)
{
    uint64_t capacity = ftl->address_bytes;
    CHECK((request->offset_bytes | request->length_bytes) % SECTOR_BYTES == 0);
    CHECK(request->offset_bytes < capacity &&
          request->length_bytes - 1 < capacity - request->offset_bytes);
    uint32_t unit_bytes = ftl->nand.geometry.unit_bytes;
    uint32_t start = (uint32_t)(request->offset_bytes % unit_bytes);
    return (struct piece){(logical_unit)(request->offset_bytes / unit_bytes), start,
                          (uint32_t)min_u64(unit_bytes - start, request->length_bytes), 0};
}

// The piece in any unit but the request's first. For a unit past the request's end it has no bytes,
// which ends a loop over the pieces.
static struct piece piece_at(const struct ftl *ftl, const struct ftl_request *request,
                             logical_unit unit)
{
    uint32_t unit_bytes = ftl->nand.geometry.unit_bytes;
    uint64_t position =
        min_u64((uint64_t)unit * unit_bytes - request->offset_bytes, request->length_bytes);
    return (struct piece){unit, 0, (uint32_t)min_u64(unit_bytes, request->length_bytes - position),
                          position};
}

// Describes a request to the placement. The caller then sets the fields that differ by unit.
static struct ssdlab_request
placement_request_make(const struct ftl *ftl, const struct ftl_request *request, struct piece first)
{
    uint64_t rest = request->length_bytes - first.bytes;
    return (struct ssdlab_request){
        .first_unit = first.unit,
        .unit_count = 1 + (rest ? (uint32_t)divide_up(rest, ftl->nand.geometry.unit_bytes) : 0),
        .offset_bytes = request->offset_bytes,
        .length_bytes = request->length_bytes,
        .host_stream = request->stream,
        .time_ns = drive_policy_time_ns(ftl, ftl->latest_arrival_ns),
    };
}

// Fetches the map entries of a request, which takes time only with DFTL. Returns a task that ends
// when they are in memory, or NULL if there is nothing to wait for.
static inline struct task *entries_fetch(struct ftl *ftl, const struct ftl_request *request,
                                         struct piece first, enum map_use use)
{
    struct mapper *mapper = &ftl->mapper;
    if (!mapper->kind->look_up || ftl->writer.power_lost)
        return NULL;
    uint64_t last =
        (request->offset_bytes + request->length_bytes - 1) / ftl->nand.geometry.unit_bytes;
    return mapper->kind->look_up(mapper, first.unit, (logical_unit)last, use);
}

// Puts a unit's new bytes in the store, and gives their handle. They are the unit's old bytes, with
// the piece replaced by the host's data, or by zeros if the request has no `transfer`.
static enum ftl_status unit_compose(struct ftl *ftl, const struct ftl_request *request,
                                    struct piece piece, store_handle *handle)
{
    struct store *store = ftl->nand.store;
    uint32_t unit_bytes = ftl->nand.geometry.unit_bytes;
    bool whole = piece.bytes == unit_bytes;
    *handle = ZERO_HANDLE;
    if (!store || (whole && !request->transfer))
        return FTL_OK;

    uint8_t *bytes = store_stage(store);
    if (!bytes)
        return FTL_STORE_FAILED;
    if (!whole) {
        physical_unit old = map_get(&ftl->map, piece.unit);
        const uint8_t *old_bytes =
            store_bytes(store, old == NO_UNIT ? ZERO_HANDLE : writer_handle(&ftl->writer, old));
        if (!old_bytes)
            return FTL_STORE_FAILED;
        memcpy(bytes, old_bytes, unit_bytes);
    }
    if (!request->transfer)
        memset(bytes + piece.start, 0, piece.bytes);
    else if (!request->transfer(request->context, piece.position, bytes + piece.start, piece.bytes))
        return FTL_TRANSFER_FAILED;
    return store_commit(store, handle) ? FTL_OK : FTL_STORE_FAILED;
}

// Read-modify-write: a write of part of a unit must first read the rest from NAND, unless the unit
// is unmapped or still in an open page. False if that read is uncorrectable.
static bool rest_fetch(struct ftl *ftl, struct unit_write *write, struct task *command)
{
    physical_unit old = map_get(&ftl->map, write->unit);
    if (old == NO_UNIT || writer_is_buffered(&ftl->writer, old))
        return true;
    bool failed;
    write->needs = reader_fetch(&ftl->reader, old, WORK_HOST_WRITE, write->needs, &failed);
    if (command)
        task_wait_for(&ftl->schedule.pool, command, write->needs);
    ftl->meter.counters.rmw_units++;
    ftl->meter.counters.uncorrectable_reads += failed;
    return !failed;
}

// Writes one piece. `entries` is the task that fetches the request's map entries, or NULL.
static inline enum ftl_status piece_write(struct ftl *ftl, const struct ftl_request *request,
                                          struct piece piece, struct ssdlab_request *placing,
                                          struct task *entries, struct task *command)
{
    struct drive_counters *counters = &ftl->meter.counters;
    uint32_t unit_bytes = ftl->nand.geometry.unit_bytes;
    struct unit_write write = {
        .unit = piece.unit,
        .needs = entries,
        .ready_ns = command ? command->ready_ns : 0,
    };
    unsigned stream;
    placing->unit = piece.unit;
    if (ftl->hooks.foresee)
        placing->life_units = ftl->hooks.foresee(ftl->hooks.foresight, piece.unit, false);
    if (!ftl->mapper.kind->prepare(&ftl->mapper, placing, &stream))
        return drive_write_refusal(ftl);
    struct unit_part part;
    if (piece.bytes < unit_bytes) {
        part = (struct unit_part){CAUSE_HOST, piece.start, piece.bytes};
        write.part = &part;
        if (!rest_fetch(ftl, &write, command))
            return FTL_UNCORRECTABLE;
    }
    enum ftl_status status =
        ftl->nand.store ? unit_compose(ftl, request, piece, &write.handle) : FTL_OK;
    if (status != FTL_OK)
        return status;
    writer_put(&ftl->writer, stream, &write);
    if (ftl->insight)
        insight_note_write(ftl, request, piece.position, piece.bytes, stream);
    ftl->superblocks.write_clock++;
    ftl->untimed_units += !command;
    ftl->wear_bytes_written += piece.bytes;
    counters->host_units_written++;
    counters->host_bytes_written += piece.bytes;
    return drive_write_refusal(ftl);
}

static inline enum ftl_status pieces_write(struct ftl *ftl, const struct ftl_request *request,
                                           struct task *command)
{
    bool was_worn_out = nand_is_worn_out(&ftl->nand);
    gc_meet_thresholds(&ftl->gc, true);
    struct piece piece = piece_first(ftl, request);
    struct ssdlab_request placing = placement_request_make(ftl, request, piece);
    struct task *entries = entries_fetch(ftl, request, piece, MAP_WRITE);
    // The write of a Copy command waits for the reads that fetch its data.
    if (request->stays_inside && request->tag == ftl->inside_tag)
        entries = schedule_join(&ftl->schedule, entries,
                                task_find(&ftl->schedule.pool, ftl->inside_reads));
    task_wait_for(&ftl->schedule.pool, command, entries);
    enum ftl_status status = drive_write_refusal(ftl);
    for (; piece.bytes && status == FTL_OK; piece = piece_at(ftl, request, piece.unit + 1)) {
        ftl->failed_position = piece.position;
        status = piece_write(ftl, request, piece, &placing, entries, command);
    }
    if (!was_worn_out)
        ftl->endurance_bytes = ftl->wear_bytes_written;
    // A write is in the buffer once all its pages have their slots. Claims are granted in order, so
    // a claim of nothing, made now, is granted just then.
    if (command && ftl->writer.buffer.slots)
        admission_claim(&ftl->schedule.admission, command, (struct room){0});
    if (ftl->mapper.kind->settle)
        ftl->mapper.kind->settle(&ftl->mapper);
    return ftl->writer.power_lost ? FTL_POWER_LOST : status;
}

// The slow path, for a write to a zone or on a drive with spoiled sectors. A write that fails half
// way still moves the zone's write pointer, and clears the spoiled marks, as far as it came.
static NOT_INLINE enum ftl_status
pieces_write_checked(struct ftl *ftl, const struct ftl_request *request, struct task *command)
{
    bool is_zoned = zones_cover(&ftl->zones, request->offset_bytes);
    uint64_t before = ftl->meter.counters.host_bytes_written;
    enum ftl_status status = ftl->writer.power_lost ? FTL_POWER_LOST : FTL_OK;
    ftl->failed_position = 0;
    if (status == FTL_OK && is_zoned)
        status = zones_begin_write(&ftl->zones, request->offset_bytes, request->length_bytes);
    if (status != FTL_OK)
        return status;
    status = pieces_write(ftl, request, command);
    uint64_t written = ftl->meter.counters.host_bytes_written - before;
    if (is_zoned)
        zones_end_write(&ftl->zones, request->offset_bytes, written);
    if (ftl->spoiled.marks)
        spoiled_clear(&ftl->spoiled, request->offset_bytes, written);
    return ftl->writer.power_lost ? FTL_POWER_LOST : status;
}

enum ftl_status host_write_units(struct ftl *ftl, const struct ftl_request *request,
                                 struct task *command)
{
    if (ftl->spoiled.marks || zones_cover(&ftl->zones, request->offset_bytes))
        return pieces_write_checked(ftl, request, command);
    return pieces_write(ftl, request, command);
}

// Sends all host data that the streams still hold to NAND, with padding where pages are not full.
static enum ftl_status host_data_program(struct ftl *ftl)
{
    bool ok = writer_flush(&ftl->writer, true);
    if (ftl->writer.power_lost)
        return FTL_POWER_LOST;
    return ok ? FTL_OK : FTL_READ_ONLY;
}

enum ftl_status host_write(struct ftl *ftl, const struct ftl_request *request, struct task *command)
{
    struct write_buffer *buffer = &ftl->writer.buffer;
    // A write completes once it is in the buffer. It waits for its programs only if there is no
    // buffer, or if it has Force Unit Access and the buffer would not survive a power cut.
    bool waits_for_nand = !buffer->slots || (request->force_unit_access && buffer->is_volatile);
    buffer->watcher = waits_for_nand ? command : NULL;
    enum ftl_status status = host_write_units(ftl, request, command);
    if (status == FTL_OK && waits_for_nand)
        status = host_data_program(ftl);
    buffer->watcher = NULL;
    ftl->meter.counters.host_writes += status == FTL_OK;
    ftl->meter.counters.zone_appends += status == FTL_OK && request->is_append;
    return status;
}

enum ftl_status host_flush(struct ftl *ftl, struct task *command)
{
    struct schedule *schedule = &ftl->schedule;
    if (!ftl->writer.is_volatile)
        return ftl->writer.power_lost ? FTL_POWER_LOST : FTL_OK;
    enum ftl_status status = host_data_program(ftl);
    if (command)
        task_wait_for(&schedule->pool, command,
                      schedule_close_fence(schedule, &schedule->before_flush));
    return status;
}

// Copies one piece to the host. An unmapped unit reads as zeros.
static enum ftl_status piece_deliver(struct ftl *ftl, const struct ftl_request *request,
                                     struct piece piece, physical_unit place)
{
    const uint8_t *bytes = ftl->zeros;
    if (ftl->nand.store && place != NO_UNIT)
        bytes = store_bytes(ftl->nand.store, writer_handle(&ftl->writer, place));
    if (!bytes)
        return FTL_STORE_FAILED;
    return request->transfer(request->context, piece.position, (uint8_t *)bytes + piece.start,
                             piece.bytes)
               ? FTL_OK
               : FTL_TRANSFER_FAILED;
}

// Why a read fails before it touches NAND (an offline zone or a spoiled sector), or FTL_OK.
static NOT_INLINE enum ftl_status read_refusal(struct ftl *ftl, const struct ftl_request *request)
{
    ftl->failed_position = 0;
    if (zones_cover(&ftl->zones, request->offset_bytes) &&
        zones_check_read(&ftl->zones, request->offset_bytes, request->length_bytes) != FTL_OK)
        return FTL_ZONE_IS_OFFLINE;
    if (!ftl->spoiled.marks)
        return FTL_OK;
    ftl->failed_position =
        spoiled_find(&ftl->spoiled, request->offset_bytes, request->length_bytes);
    return ftl->failed_position < request->length_bytes ? FTL_SPOILED : FTL_OK;
}

static ALWAYS_INLINE enum ftl_status pieces_read(struct ftl *ftl, const struct ftl_request *request,
                                                 struct task *command)
{
    gc_meet_thresholds(&ftl->gc, false);
    struct drive_counters *counters = &ftl->meter.counters;
    struct piece piece = piece_first(ftl, request);
    struct read_batch batch;
    read_batch_start(&ftl->reader, &batch, WORK_HOST_READ,
                     entries_fetch(ftl, request, piece, MAP_READ), command);
    enum ftl_status status = ftl->writer.power_lost ? FTL_POWER_LOST : FTL_OK;
    if (status == FTL_OK && (ftl->spoiled.marks || ftl->zones.are_read_only))
        status = read_refusal(ftl, request);
    for (; piece.bytes && status == FTL_OK; piece = piece_at(ftl, request, piece.unit + 1)) {
        physical_unit place = map_get(&ftl->map, piece.unit);
        if (place == NO_UNIT)
            counters->unwritten_bytes_read += piece.bytes;
        else
            reader_add(&ftl->reader, &batch, place, piece.bytes, piece.position);
        counters->host_bytes_read += piece.bytes;
        ftl->failed_position = piece.position;
        if (request->transfer)
            status = piece_deliver(ftl, request, piece, place);
    }
    reader_finish(&ftl->reader, &batch);
    if (status == FTL_OK && batch.failed_position != NO_FAILURE) {
        status = FTL_UNCORRECTABLE;
        ftl->failed_position = batch.failed_position;
        counters->uncorrectable_reads++;
    }
    counters->host_reads += status == FTL_OK;
    return status;
}

// A read whose data stays in the drive, for Verify and Copy. A write that follows must wait for its
// NAND reads, but no task can wait for a command. So a join collects those reads, together with
// earlier ones of the same tag, and the write waits for the join.
static NOT_INLINE enum ftl_status
pieces_read_inside(struct ftl *ftl, const struct ftl_request *request, struct task *command)
{
    struct task_pool *pool = &ftl->schedule.pool;
    struct task *join = task_make(pool, TASK_JOIN);
    if (request->tag == ftl->inside_tag)
        task_wait_for(pool, join, task_find(pool, ftl->inside_reads));
    enum ftl_status status = pieces_read(ftl, request, join);
    task_wait_for(pool, command, join);
    ftl->inside_reads = join->ticket;
    ftl->inside_tag = request->tag;
    schedule_release(&ftl->schedule, join);
    return status;
}

enum ftl_status host_read(struct ftl *ftl, const struct ftl_request *request, struct task *command)
{
    return request->stays_inside && command ? pieces_read_inside(ftl, request, command)
                                            : pieces_read(ftl, request, command);
}

// Trims a piece of a mapped unit. A whole unit is unmapped. A part of one is zeroed where it lies,
// with no NAND write, as if the map kept a mask of deallocated sectors.
static enum ftl_status piece_trim(struct ftl *ftl, struct piece piece,
                                  struct ssdlab_request *placing)
{
    if (piece.bytes < ftl->nand.geometry.unit_bytes) {
        store_handle handle;
        enum ftl_status status = unit_compose(ftl, &(struct ftl_request){0}, piece, &handle);
        if (status == FTL_OK)
            writer_replace_handle(&ftl->writer, map_get(&ftl->map, piece.unit), handle);
        return status;
    }
    placing->unit = piece.unit;
    placing->holds_data = true;
    if (ftl->placement->code->note_trim)
        ftl->placement->code->note_trim(&ftl->placement->drive, placing);
    if (ftl->hooks.foresee)
        ftl->hooks.foresee(ftl->hooks.foresight, piece.unit, true);
    writer_discard(&ftl->writer, piece.unit);
    return FTL_OK;
}

enum ftl_status host_trim(struct ftl *ftl, const struct ftl_request *request, struct task *command)
{
    if (zones_cover(&ftl->zones, request->offset_bytes))
        return drive_write_refusal(ftl);
    gc_meet_thresholds(&ftl->gc, false);
    struct piece piece = piece_first(ftl, request);
    struct ssdlab_request placing = placement_request_make(ftl, request, piece);
    task_wait_for(&ftl->schedule.pool, command, entries_fetch(ftl, request, piece, MAP_TRIM));
    enum ftl_status status = drive_write_refusal(ftl);
    MAP_FOR_EACH (unit, &ftl->map, piece.unit, piece.unit + placing.unit_count) {
        if (status != FTL_OK)
            break;
        status =
            piece_trim(ftl, unit == piece.unit ? piece : piece_at(ftl, request, unit), &placing);
    }
    if (status == FTL_OK && ftl->spoiled.marks)
        spoiled_clear(&ftl->spoiled, request->offset_bytes, request->length_bytes);
    if (status == FTL_OK) {
        ftl->meter.counters.host_trims++;
        ftl->meter.counters.host_bytes_trimmed += request->length_bytes;
    }
    return status;
}
