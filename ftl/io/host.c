// SPDX-License-Identifier: GPL-2.0-or-later
// The host's requests: each is cut into units, and each unit goes down to the writer or the reader.
#include "ftl/drive.h"

// The part of a request that lies in one unit.
struct piece {
    logical_unit unit;
    uint32_t start; // in the unit
    uint32_t bytes;
    uint64_t position; // in the request
};

static inline struct piece piece_first(const struct ftl *ftl, const struct ftl_request *request)
{
    uint64_t capacity = ftl->settings.user_bytes;
    CHECK((request->offset_bytes | request->length_bytes) % SECTOR_BYTES == 0);
    CHECK(request->offset_bytes < capacity &&
          request->length_bytes - 1 < capacity - request->offset_bytes);
    uint32_t unit_bytes = ftl->nand.geometry.unit_bytes;
    uint32_t start = (uint32_t)(request->offset_bytes % unit_bytes);
    return (struct piece){(logical_unit)(request->offset_bytes / unit_bytes), start,
                          (uint32_t)min_u64(unit_bytes - start, request->length_bytes), 0};
}

// For any unit but the first. Just past the request's end it has no bytes.
static struct piece piece_at(const struct ftl *ftl, const struct ftl_request *request,
                             logical_unit unit)
{
    uint32_t unit_bytes = ftl->nand.geometry.unit_bytes;
    uint64_t position =
        min_u64((uint64_t)unit * unit_bytes - request->offset_bytes, request->length_bytes);
    return (struct piece){unit, 0, (uint32_t)min_u64(unit_bytes, request->length_bytes - position),
                          position};
}

static struct placement_request placement_request_make(const struct ftl *ftl,
                                                       const struct ftl_request *request,
                                                       struct piece first, uint64_t now_ns)
{
    uint64_t rest = request->length_bytes - first.bytes;
    return (struct placement_request){
        .first_unit = first.unit,
        .unit_count = 1 + (rest ? (uint32_t)divide_up(rest, ftl->nand.geometry.unit_bytes) : 0),
        .offset_bytes = request->offset_bytes,
        .length_bytes = request->length_bytes,
        .host_stream = request->stream,
        .time_ns = now_ns +
                   (uint64_t)(int64_t)((double)(int64_t)ftl->untimed_units * ftl->untimed_unit_ns),
    };
}

// Returns when the map entries of a request are at hand.
static inline uint64_t entries_fetch(struct ftl *ftl, const struct ftl_request *request,
                                     struct piece first, enum dftl_use use, uint64_t now_ns)
{
    if (!ftl->dftl.page_count || ftl->writer.power_lost)
        return now_ns;
    uint64_t last =
        (request->offset_bytes + request->length_bytes - 1) / ftl->nand.geometry.unit_bytes;
    return dftl_look_up(&ftl->dftl, first.unit, (logical_unit)last, use, now_ns);
}

// The work on the map that a write leaves behind.
static inline void mapping_settle(struct ftl *ftl, uint64_t now_ns)
{
    if (ftl->dftl.outdated_count)
        dftl_write_outdated(&ftl->dftl, now_ns);
    if (ftl->hybrid.gc)
        hybrid_tidy(&ftl->hybrid, now_ns);
}

// Why the drive cannot write, or FTL_OK.
static enum ftl_status write_hindrance(const struct ftl *ftl)
{
    if (ftl->writer.power_lost)
        return FTL_POWER_LOST;
    return gc_is_read_only(&ftl->gc) ? FTL_READ_ONLY : FTL_OK;
}

// Makes a unit's new bytes: its old ones, with the piece replaced by the host's or by zeros.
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

// Chooses the unit's stream and sees that it has room. False if the drive cannot write.
static inline bool stream_prepare(struct ftl *ftl, struct placement_request *placing,
                                  unsigned *stream, uint64_t now_ns)
{
    if (ftl->hybrid.gc)
        return hybrid_prepare(&ftl->hybrid, placing->unit, stream, now_ns);
    physical_unit old = map_get(&ftl->map, placing->unit);
    placing->place = old;
    *stream = ftl->placement.policy->place_write(&ftl->placement, placing);
    CHECK(*stream < ftl->layout.stream_count);
    const struct stream *open = &ftl->writer.streams[*stream];
    if (open->superblock != NO_SUPERBLOCK && open->filled < ftl->nand.geometry.page_units.value &&
        ftl->superblocks.free.count >= ftl->superblocks.reserve_blocks)
        return true;
    return (old != NO_UNIT && writer_is_buffered(&ftl->writer, old)) ||
           gc_make_room(&ftl->gc, *stream, now_ns);
}

static inline struct ftl_result piece_write(struct ftl *ftl, const struct ftl_request *request,
                                            struct piece piece, struct placement_request *placing,
                                            uint64_t now_ns)
{
    struct drive_counters *counters = &ftl->meter.counters;
    uint32_t unit_bytes = ftl->nand.geometry.unit_bytes;
    struct unit_write write = {piece.unit, ZERO_HANDLE, now_ns,
                               piece.start + piece.bytes < unit_bytes};
    unsigned stream;
    placing->unit = piece.unit;
    if (!stream_prepare(ftl, placing, &stream, now_ns))
        return (struct ftl_result){write_hindrance(ftl), now_ns};
    enum ftl_status status =
        ftl->nand.store ? unit_compose(ftl, request, piece, &write.handle) : FTL_OK;
    if (status != FTL_OK)
        return (struct ftl_result){status, now_ns};

    physical_unit old = map_get(&ftl->map, piece.unit);
    if (piece.bytes < unit_bytes && old != NO_UNIT && !writer_is_buffered(&ftl->writer, old)) {
        write.ready_ns = reader_fetch(&ftl->reader, old, write.ready_ns);
        counters->rmw_units++;
    }
    uint64_t taken_ns = writer_put(&ftl->writer, stream, write);
    ftl->superblocks.write_clock++;
    ftl->untimed_units += !ftl->nand.timeline.enabled;
    ftl->wear_bytes_written += piece.bytes;
    counters->host_units_written++;
    counters->host_bytes_written += piece.bytes;
    return (struct ftl_result){write_hindrance(ftl), taken_ns};
}

struct ftl_result drive_write(struct ftl *ftl, const struct ftl_request *request, uint64_t now_ns)
{
    struct piece piece = piece_first(ftl, request);
    struct placement_request placing = placement_request_make(ftl, request, piece, now_ns);
    now_ns = entries_fetch(ftl, request, piece, DFTL_WRITE, now_ns);
    struct ftl_result result = {write_hindrance(ftl), now_ns};
    for (; piece.bytes && result.status == FTL_OK; piece = piece_at(ftl, request, piece.unit + 1)) {
        struct ftl_result each = piece_write(ftl, request, piece, &placing, now_ns);
        result =
            (struct ftl_result){each.status, max_u64(result.completion_ns, each.completion_ns)};
    }
    mapping_settle(ftl, now_ns);
    if (ftl->writer.power_lost)
        result.status = FTL_POWER_LOST;
    return result;
}

// Moves the drive's clock to a request's arrival, which is when idle time is known to have ended.
static uint64_t request_begin(struct ftl *ftl, uint64_t arrival_ns)
{
    uint64_t now_ns = max_u64(ftl->now_ns, arrival_ns + ftl->clock_origin_ns);
    if (ftl->gc.idle_free_blocks && !ftl->writer.power_lost)
        gc_use_idle_time(&ftl->gc, max_u64(ftl->now_ns, ftl->meter.busy_until_ns), now_ns);
    ftl->now_ns = ftl->nand.timeline.now_ns = now_ns;
    return now_ns;
}

// Each kind of trouble is told once: a guest that retries would flood the terminal.
static void trouble_tell(struct ftl *ftl, enum ftl_status status)
{
    bool *told = status == FTL_READ_ONLY ? &ftl->told_read_only : &ftl->told_store_failed;
    if ((status != FTL_READ_ONLY && status != FTL_STORE_FAILED) || *told || !ftl->hooks.notify)
        return;
    struct problem message;
    if (status == FTL_READ_ONLY)
        problem_set(&message, "the drive has lost %u blocks and is now read-only",
                    ftl->nand.lost_blocks);
    else
        problem_set(&message, "a command failed: %s", store_problem(ftl->nand.store));
    ftl->hooks.notify(ftl->hooks.context, message.text);
    *told = true;
}

static void request_record(struct ftl *ftl, const char *kind, const struct ftl_request *request,
                           uint64_t completion_ns)
{
    struct problem problem;
    if (!recorder_add(&ftl->recorder, kind, request, ftl->now_ns - ftl->clock_origin_ns,
                      completion_ns, &problem) &&
        ftl->hooks.notify)
        ftl->hooks.notify(ftl->hooks.context, problem.text);
}

static inline struct ftl_result request_end(struct ftl *ftl, const char *kind,
                                            const struct ftl_request *request,
                                            struct latency_histogram *histogram,
                                            struct ftl_result result)
{
    if (result.status != FTL_OK)
        trouble_tell(ftl, result.status);
    meter_complete(&ftl->meter, result.status == FTL_OK ? histogram : NULL, ftl->now_ns,
                   result.completion_ns, ftl->superblocks.free.count);
    result.completion_ns -= ftl->clock_origin_ns;
    if (!ftl->recorder.file || result.status != FTL_OK)
        return result;
    if (ftl->shutdown_is_unrecorded)
        request_record(ftl, "flush", &(struct ftl_request){0}, ftl->now_ns - ftl->clock_origin_ns);
    ftl->shutdown_is_unrecorded = false;
    request_record(ftl, kind, request, result.completion_ns);
    return result;
}

static enum ftl_status host_data_program(struct ftl *ftl, uint64_t now_ns)
{
    bool ok = writer_flush(&ftl->writer, true, now_ns);
    if (ftl->writer.power_lost)
        return FTL_POWER_LOST;
    return ok ? FTL_OK : FTL_READ_ONLY;
}

struct ftl_result ftl_write(struct ftl *ftl, const struct ftl_request *request)
{
    uint64_t now_ns = request_begin(ftl, request->arrival_ns);
    ftl->writer.host_programmed_ns = 0;
    struct ftl_result result = drive_write(ftl, request, now_ns);
    if (result.status == FTL_OK &&
        (!ftl->writer.buffer.slots || (request->force_unit_access && ftl->writer.is_volatile))) {
        result.status = host_data_program(ftl, now_ns);
        result.completion_ns = max_u64(result.completion_ns, ftl->writer.host_programmed_ns);
    }
    ftl->meter.counters.host_writes += result.status == FTL_OK;
    return request_end(ftl, request->force_unit_access ? "write-fua" : "write", request,
                       &ftl->meter.write_latency, result);
}

static struct ftl_result buffer_flush(struct ftl *ftl, uint64_t now_ns)
{
    struct ftl_result result = {ftl->writer.power_lost ? FTL_POWER_LOST : FTL_OK, now_ns};
    if (ftl->writer.is_volatile) {
        result.status = host_data_program(ftl, now_ns);
        result.completion_ns = max_u64(now_ns, ftl->writer.durable_ns);
    }
    return result;
}

struct ftl_result ftl_shutdown(struct ftl *ftl, uint64_t arrival_ns)
{
    struct ftl_result result = buffer_flush(ftl, request_begin(ftl, arrival_ns));
    ftl->shutdown_is_unrecorded |= ftl->writer.is_volatile && result.status == FTL_OK;
    result.completion_ns -= ftl->clock_origin_ns;
    return result;
}

struct ftl_result ftl_flush(struct ftl *ftl, uint64_t arrival_ns)
{
    struct ftl_result result = buffer_flush(ftl, request_begin(ftl, arrival_ns));
    ftl->meter.counters.host_flushes += result.status == FTL_OK;
    return request_end(ftl, "flush", &(struct ftl_request){0}, NULL, result);
}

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

struct ftl_result ftl_read(struct ftl *ftl, const struct ftl_request *request)
{
    struct drive_counters *counters = &ftl->meter.counters;
    struct piece piece = piece_first(ftl, request);
    uint64_t now_ns =
        entries_fetch(ftl, request, piece, DFTL_READ, request_begin(ftl, request->arrival_ns));
    enum ftl_status status = ftl->writer.power_lost ? FTL_POWER_LOST : FTL_OK;
    struct read_batch batch;
    read_batch_start(&batch, true, now_ns);
    for (; piece.bytes && status == FTL_OK; piece = piece_at(ftl, request, piece.unit + 1)) {
        physical_unit place = map_get(&ftl->map, piece.unit);
        if (place == NO_UNIT)
            counters->unwritten_bytes_read += piece.bytes;
        else
            reader_add(&ftl->reader, &batch, place, piece.bytes, now_ns);
        counters->host_bytes_read += piece.bytes;
        if (request->transfer)
            status = piece_deliver(ftl, request, piece, place);
    }
    reader_finish(&ftl->reader, &batch);
    if (status == FTL_OK && batch.uncorrectable) {
        status = FTL_UNCORRECTABLE;
        counters->uncorrectable_reads++;
    }
    counters->host_reads += status == FTL_OK;
    return request_end(ftl, "read", request, &ftl->meter.read_latency,
                       (struct ftl_result){status, batch.end_ns});
}

// Part of a unit is zeroed where it lies, as if the map kept a mask of deallocated sectors.
static enum ftl_status piece_trim(struct ftl *ftl, struct piece piece,
                                  struct placement_request *placing)
{
    if (piece.bytes < ftl->nand.geometry.unit_bytes) {
        store_handle handle;
        enum ftl_status status = unit_compose(ftl, &(struct ftl_request){0}, piece, &handle);
        if (status == FTL_OK)
            writer_replace_handle(&ftl->writer, map_get(&ftl->map, piece.unit), handle);
        return status;
    }
    placing->unit = piece.unit;
    placing->place = map_get(&ftl->map, piece.unit);
    if (ftl->placement.policy->note_trim)
        ftl->placement.policy->note_trim(&ftl->placement, placing);
    writer_discard(&ftl->writer, piece.unit);
    return FTL_OK;
}

struct ftl_result ftl_trim(struct ftl *ftl, const struct ftl_request *request)
{
    uint64_t now_ns = request_begin(ftl, request->arrival_ns);
    struct piece piece = piece_first(ftl, request);
    struct placement_request placing = placement_request_make(ftl, request, piece, now_ns);
    now_ns = entries_fetch(ftl, request, piece, DFTL_TRIM, now_ns);
    struct ftl_result result = {write_hindrance(ftl), now_ns};
    MAP_FOR_EACH (unit, &ftl->map, piece.unit, piece.unit + placing.unit_count) {
        if (result.status != FTL_OK)
            break;
        result.status =
            piece_trim(ftl, unit == piece.unit ? piece : piece_at(ftl, request, unit), &placing);
    }
    if (result.status == FTL_OK) {
        ftl->meter.counters.host_trims++;
        ftl->meter.counters.host_bytes_trimmed += request->length_bytes;
    }
    return request_end(ftl, "trim", request, NULL, result);
}
