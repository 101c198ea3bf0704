// SPDX-License-Identifier: GPL-2.0-or-later
// PLAN, by Zhang et al. (HotStorage 2023). A write goes to the stream of its predicted lifetime
// (plan_predictor.h): a full-width stream if the request is large, and a narrow one if it is small.
// All survivors go to one stream. docs/reference/policies.md has the choices that the paper leaves
// open.
#include "common/arithmetic.h"
#include "ftl/placement/plan_predictor.h"

// Indices into `settings`, in the order of the list at the end of this file.
enum {
    SMALL_WIDTH,
    HAS_PREDICTOR,
    HELD_SUPERBLOCKS,
    TICK_NS,
    TICK_BYTES
};

enum {
    CHUNK_PAGES = 32,  // pages that share one record of the predictor
    LARGE_PAGES = 8,   // a request that spans this many pages is large
    RECENT_CHUNKS = 32 // see chunk_is_recent
};

// The streams. The default ones take data that has no prediction. From FIRST_CLASS on, each
// lifetime class has a wide stream and then a narrow one.
enum {
    GC,
    WIDE_DEFAULT,
    NARROW_DEFAULT,
    FIRST_CLASS
};

struct state {
    uint64_t stream;                // of the request under way
    uint64_t now;                   // in sixteenths of a tick
    uint64_t swept_at;              // the value of `now` at the last predictor_sweep
    uint64_t next_recent;           // counts up, so that the slots of `recent` are reused in turn
    uint64_t recent[RECENT_CHUNKS]; // chunk numbers plus one; 0 is an empty slot
};

static void lay_out(struct ssdlab_layout *layout)
{
    ssdlab_add_stream(layout, "gc", -1);
    ssdlab_add_stream(layout, "wide", -1);
    layout->streams[ssdlab_add_stream(layout, "narrow", -1)].width = layout->settings[SMALL_WIDTH];
    // The authors' code opens the classes' superblocks even if no predictor fills them.
    bool has_classes =
        layout->settings[HAS_PREDICTOR] != 0 || layout->settings[HELD_SUPERBLOCKS] > 0;
    for (int class = 0; has_classes && class < SSDLAB_LIFETIME_CLASSES; class ++) {
        ssdlab_add_stream(layout, "wide", class);
        layout->streams[ssdlab_add_stream(layout, "narrow", class)].width =
            layout->settings[SMALL_WIDTH];
    }
    ssdlab_send_survivors(layout, GC);
    layout->keeps_full_width = true;
    if (layout->settings[HAS_PREDICTOR] != 0)
        layout->record_units = CHUNK_PAGES * layout->shape.page_bytes / layout->shape.unit_bytes;
}

// Updates `now`: from the drive's clock if plan-tick is set, or else from the host's writes.
static void clock_advance(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    struct state *state = drive->state;
    uint64_t now = drive->settings[TICK_NS] >= 1
                       ? request->time_ns * TICK / (uint64_t)drive->settings[TICK_NS]
                       : ssdlab_write_clock(drive) * drive->shape.unit_bytes * TICK /
                             (uint64_t)drive->settings[TICK_BYTES];
    if (now - state->swept_at >= PREDICTOR_SWEEP_TIME) {
        for (uint32_t *record = drive->records; record < drive->records + drive->record_count;
             record++)
            if (predictor_holds_data(*record))
                *record = predictor_sweep(*record, state->now, now);
        state->swept_at = now;
    }
    state->now = now;
}

// Whether the chunk is among those touched last; if not, it becomes one of them. A run of writes
// through a chunk is one life and not many short ones, so writes to a recent chunk do not count.
static bool chunk_is_recent(struct state *state, uint64_t chunk)
{
    bool found = false;
    for (unsigned i = 0; i < RECENT_CHUNKS; i++)
        found |= state->recent[i] == chunk + 1;
    if (!found)
        state->recent[state->next_recent++ % RECENT_CHUNKS] = chunk + 1;
    return found;
}

// Counts, for the results, the class that was predicted against that of the life which ends now.
static void prediction_score(struct ssdlab_drive *drive, uint32_t record, uint64_t now)
{
    if (predictor_holds_data(record) && predictor_class(record) != NO_LIFETIME_CLASS)
        drive->lifetimes[predictor_class(record)][lifetime_class(predictor_age(record, now))]++;
}

// Tells the predictor of a write, and returns the chunk's lifetime class.
static unsigned chunk_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    struct state *state = drive->state;
    uint32_t *record = ssdlab_record(drive, request->unit);
    clock_advance(drive, request);
    if (!chunk_is_recent(state, (uint64_t)(record - drive->records)) ||
        !predictor_holds_data(*record)) {
        prediction_score(drive, *record, state->now);
        *record = predictor_write(*record, state->now);
    }
    return predictor_class(*record);
}

// The first test follows from the second, and spares most small requests its divisions.
static bool request_is_large(const struct ssdlab_request *request, uint64_t page_bytes)
{
    return request->length_bytes > (LARGE_PAGES - 2) * page_bytes &&
           divide_up(request->offset_bytes % page_bytes + request->length_bytes, page_bytes) >=
               LARGE_PAGES;
}

// Every chunk that a request touches is updated, and the first one's class decides the stream of
// the whole request.
static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    struct state *state = drive->state;
    bool first = request->unit == request->first_unit;
    unsigned class = NO_LIFETIME_CLASS;
    if (drive->records &&
        (first || ssdlab_record_index(drive, request->unit) * drive->record_units == request->unit))
        class = chunk_write(drive, request);
    if (first)
        state->stream = (class == NO_LIFETIME_CLASS ? WIDE_DEFAULT : FIRST_CLASS + 2 * class) +
                        !request_is_large(request, drive->shape.page_bytes);
    return (unsigned)state->stream;
}

static void note_trim(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    const struct state *state = drive->state;
    uint32_t *record = drive->records ? ssdlab_record(drive, request->unit) : NULL;
    if (!record || !predictor_holds_data(*record))
        return;
    clock_advance(drive, request);
    prediction_score(drive, *record, state->now);
    *record = predictor_trim(*record, state->now);
}

static void serialize(struct ssdlab_drive *drive, struct ssdlab_archive *archive)
{
    struct state *state = drive->state;
    ssdlab_keep_u64(archive, &state->stream);
    ssdlab_keep_u64(archive, &state->now);
    ssdlab_keep_u64(archive, &state->swept_at);
    ssdlab_keep_u64(archive, &state->next_recent);
    ssdlab_keep(archive, state->recent, sizeof state->recent);
}

const struct ssdlab_policy plan_policy = {
    .name = "plan",
    .help = "wide or narrow superblocks by request size, and eight classes of predicted lifetime",
    .settings = {{.name = "small-width"},
                 {.name = "plan-predictor"},
                 {.name = "held-superblocks"},
                 {.name = "plan-tick"},
                 {.name = "plan-tick-bytes"}},
    .lay_out = lay_out,
    .place_write = place_write,
    .note_trim = note_trim,
    .state_bytes = sizeof(struct state),
    .serialize = serialize,
};
