// SPDX-License-Identifier: GPL-2.0-or-later
// PLAN: a write goes to the superblock of its predicted lifetime, a full-width one if it is large
// and a narrow one if it is small.
#include "ftl/placement/placement.h"
#include "ftl/placement/plan_predictor.h"

enum {
    CHUNK_PAGES = 32,
    LARGE_PAGES = 8,
    RECENT_CHUNKS = 32
};

// A pair of streams for each class follows these, wide then narrow.
enum {
    GC,
    WIDE_DEFAULT,
    NARROW_DEFAULT,
    FIRST_CLASS
};

struct state {
    uint64_t stream; // of the request under way
    uint64_t now;    // in the predictor's steps
    uint64_t swept_at;
    uint64_t next_recent;
    uint64_t recent[RECENT_CHUNKS]; // chunks, plus one
};

static void lay_out(struct layout *layout, const struct settings *settings)
{
    layout_add(layout, "gc", -1, settings->superblock_width);
    layout_add(layout, "wide", -1, settings->superblock_width);
    layout_add(layout, "narrow", -1, settings->small_width);
    // The authors' code opens the classes' superblocks even if no predictor fills them.
    bool has_classes = settings->plan_predictor || settings->held_superblocks > 0;
    for (int class = 0; has_classes && class < LIFETIME_CLASSES; class ++) {
        layout_add(layout, "wide", class, settings->superblock_width);
        layout_add(layout, "narrow", class, settings->small_width);
    }
    layout_send_survivors(layout, GC);
    layout->keeps_full_width = true;
    if (settings->plan_predictor)
        layout->record_units =
            (uint32_t)(CHUNK_PAGES * settings->page_bytes / settings->unit_bytes);
}

static void clock_advance(struct placement *placement, const struct placement_request *request)
{
    const struct settings *settings = placement->settings;
    struct state *state = placement->state;
    uint64_t now = settings->plan_tick_ns >= 1
                       ? request->time_ns * TICK / (uint64_t)settings->plan_tick_ns
                       : placement->superblocks->write_clock * settings->unit_bytes * TICK /
                             settings->plan_tick_bytes;
    if (now - state->swept_at >= PREDICTOR_SWEEP_TIME) {
        for (uint32_t *record = placement->records;
             record < placement->records + placement->record_count; record++)
            if (predictor_holds_data(*record))
                *record = predictor_sweep(*record, state->now, now);
        state->swept_at = now;
    }
    state->now = now;
}

// A run of writes through a chunk is one life, not many short ones, so writes to the chunks
// touched last do not count.
static bool chunk_is_recent(struct state *state, uint64_t chunk)
{
    bool found = false;
    for (unsigned i = 0; i < RECENT_CHUNKS; i++)
        found |= state->recent[i] == chunk + 1;
    if (!found)
        state->recent[state->next_recent++ % RECENT_CHUNKS] = chunk + 1;
    return found;
}

static void prediction_score(struct placement *placement, uint32_t record, uint64_t now)
{
    if (predictor_holds_data(record) && predictor_class(record) != NO_LIFETIME_CLASS)
        placement->lifetimes[predictor_class(record)][lifetime_class(predictor_age(record, now))]++;
}

// Returns the chunk's class.
static unsigned chunk_write(struct placement *placement, const struct placement_request *request)
{
    struct state *state = placement->state;
    uint32_t *record = placement_record(placement, request->unit);
    clock_advance(placement, request);
    if (!chunk_is_recent(state, (uint64_t)(record - placement->records)) ||
        !predictor_holds_data(*record)) {
        prediction_score(placement, *record, state->now);
        *record = predictor_write(*record, state->now);
    }
    return predictor_class(*record);
}

static bool request_is_large(const struct placement_request *request, uint64_t page_bytes)
{
    return request->length_bytes > (LARGE_PAGES - 2) * page_bytes &&
           divide_up(request->offset_bytes % page_bytes + request->length_bytes, page_bytes) >=
               LARGE_PAGES;
}

// Every chunk that a request touches learns from it, and the first decides for all.
static unsigned place_write(struct placement *placement, const struct placement_request *request)
{
    struct state *state = placement->state;
    bool first = request->unit == request->first_unit;
    unsigned class = NO_LIFETIME_CLASS;
    if (placement->records &&
        (first || divisor_remainder(placement->record_units, request->unit) == 0))
        class = chunk_write(placement, request);
    if (first)
        state->stream = (class == NO_LIFETIME_CLASS ? WIDE_DEFAULT : FIRST_CLASS + 2 * class) +
                        !request_is_large(request, placement->settings->page_bytes);
    return (unsigned)state->stream;
}

static void note_trim(struct placement *placement, const struct placement_request *request)
{
    const struct state *state = placement->state;
    uint32_t *record = placement->records ? placement_record(placement, request->unit) : NULL;
    if (!record || !predictor_holds_data(*record))
        return;
    clock_advance(placement, request);
    prediction_score(placement, *record, state->now);
    *record = predictor_trim(*record, state->now);
}

static void serialize(struct archive *archive, void *policy_state, uint32_t version)
{
    struct state *state = policy_state;
    (void)version;
    archive_u64(archive, &state->stream);
    archive_u64(archive, &state->now);
    archive_u64(archive, &state->swept_at);
    archive_u64(archive, &state->next_recent);
    archive_u64s(archive, state->recent, RECENT_CHUNKS);
}

const struct placement_policy plan_placement = {
    .name = "plan",
    .help = "wide or narrow superblocks by request size, and eight classes of predicted lifetime",
    .lay_out = lay_out,
    .place_write = place_write,
    .note_trim = note_trim,
    .state_bytes = sizeof(struct state),
    .state_version = 1,
    .serialize = serialize,
};
