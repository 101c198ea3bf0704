// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/run.h"

#include "common/check.h"

enum {
    RUN_UNITS_LEAST = 4, // a shorter run counts as scattered writes
    // A run is of KIND_MEDIUM or KIND_BULK if its mean request has at least this many units. The
    // size of the requests helps to tell writers apart.
    MEDIUM_UNITS = 4,
    BULK_UNITS = 32,
    // A request is split only between streams whose waits are more rungs apart than this.
    SPLIT_RUNGS = 2,
    // A run must have written 1 / LANE_LEAST_PART of a superblock to get a lane. It loses the lane
    // once the host has written LANE_IDLE_SUPERBLOCKS since the run's last request.
    LANE_LEAST_PART = 4,
    LANE_IDLE_SUPERBLOCKS = 4,
};

// Whether a request starts at the run's next unit, or at the one before: a request that is not
// aligned starts in the unit in which the last one ended. The subtraction is unsigned, so a later
// start wraps around to a huge number and fails the test.
static bool run_goes_on(const struct run *run, uint32_t first_unit)
{
    return run->next_unit - first_unit <= 1 && run->requests;
}

// Moves a run from its trial slot to that of the followed run that has been idle longest.
static struct run *run_promote(struct runs *runs, struct run *on_trial)
{
    struct run *idlest = runs->all;
    for (struct run *run = runs->all; run < runs->all + RUNS_FOLLOWED; run++)
        if (run->written_at < idlest->written_at)
            idlest = run;
    *idlest = *on_trial;
    *on_trial = (struct run){0};
    return idlest;
}

// Adds a request to the run that it continues, or starts a run on trial, and makes that run
// current.
static void request_enter(struct runs *runs, const struct ssdlab_request *request, uint64_t clock)
{
    uint64_t next_unit = (uint64_t)request->first_unit + request->unit_count;
    struct run *run = runs->all, *end = runs->all + COUNT_OF(runs->all);
    while (run < end && !run_goes_on(run, request->first_unit))
        run++;
    if (run == end) {
        run = &runs->all[RUNS_FOLLOWED + runs->next_trial++ % RUNS_ON_TRIAL];
        *run = (struct run){.next_unit = request->first_unit, .started_at = clock};
    } else if (run >= runs->all + RUNS_FOLLOWED && next_unit > run->next_unit) {
        run = run_promote(runs, run);
    }
    run->units += next_unit - run->next_unit;
    run->next_unit = next_unit;
    run->requests++;
    run->written_before_at = run->written_at;
    run->written_at = clock;
    runs->current = (uint64_t)(run - runs->all);
}

struct run *run_follow(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    struct runs *runs = &((struct adaptive *)drive->state)->runs;
    if (request->unit == request->first_unit)
        request_enter(runs, request, ssdlab_write_clock(drive));
    struct run *run = &runs->all[runs->current % COUNT_OF(runs->all)];
    if (run->units >= RUN_UNITS_LEAST && request->holds_data)
        run->overwriting = ssdlab_superblock_of(drive, request->unit) + 1ULL;
    return run;
}

enum kind run_kind(const struct run *run)
{
    if (run->units < RUN_UNITS_LEAST)
        return KIND_SCATTER;
    if (run->units < MEDIUM_UNITS * run->requests)
        return KIND_APPEND;
    return run->units < BULK_UNITS * run->requests ? KIND_MEDIUM : KIND_BULK;
}

// Gives a long run a free lane if it has a rival: another run that has written to the same stream
// since this run's previous request. On the way, it frees the lanes of idle runs.
static void lane_seek(struct ssdlab_drive *drive, struct run *run)
{
    struct runs *runs = &((struct adaptive *)drive->state)->runs;
    uint64_t superblock_units = adaptive_superblock_units(drive, 0);
    if (run->requests < 2 || run->units < superblock_units / LANE_LEAST_PART)
        return;
    bool has_rival = false;
    for (struct run *other = runs->all; other < runs->all + RUNS_FOLLOWED; other++) {
        if (run->written_at - other->written_at > LANE_IDLE_SUPERBLOCKS * superblock_units)
            other->lane = 0;
        else if (other != run && !other->lane && other->stream == run->stream)
            has_rival |= other->written_at > run->written_before_at;
    }
    uint64_t free_lanes = has_rival ? runs->lanes & ~runs_busy_lanes(runs, 0) : 0;
    if (free_lanes)
        run->lane = (uint64_t)__builtin_ctzll(free_lanes) + 1;
}

unsigned run_steer(struct ssdlab_drive *drive, struct run *run,
                   const struct ssdlab_request *request, unsigned planned)
{
    struct adaptive_stream *streams = ((struct adaptive *)drive->state)->streams;
    unsigned count = drive->stream_count;
    bool is_first = request->unit == request->first_unit;
    // With unsigned wrap-around, `a + SPLIT_RUNGS - b <= 2 * SPLIT_RUNGS` tests |a - b| <=
    // SPLIT_RUNGS.
    if (!is_first && run->units >= RUN_UNITS_LEAST && run->stream - 1 < count &&
        streams[run->stream - 1].wait + SPLIT_RUNGS - streams[planned].wait <= 2 * SPLIT_RUNGS)
        planned = (unsigned)run->stream - 1;
    run->stream = planned + 1;
    if (is_first && !run->lane && run->units >= RUN_UNITS_LEAST)
        lane_seek(drive, run);
    if (run->lane - 1 >= count)
        return planned;
    streams[run->lane - 1].judged_as = planned + 1;
    return (unsigned)run->lane - 1;
}

// A run counts if its last overwrite was in the superblock, and its last request came within one
// superblock's worth of host writes. Its rate is the mean since it started.
double runs_overwrite_rate(const struct ssdlab_drive *drive,
                           const struct ssdlab_superblock *superblock)
{
    const struct runs *runs = &((const struct adaptive *)drive->state)->runs;
    double rate = 0;
    for (const struct run *run = runs->all; run < runs->all + RUNS_FOLLOWED; run++)
        if (run->overwriting == superblock->id + 1ULL &&
            ssdlab_write_clock(drive) - run->written_at < superblock->units)
            rate += (double)run->units * adaptive_tick_units(drive) /
                    ((double)(ssdlab_write_clock(drive) - run->started_at) + 1);
    return rate;
}

uint64_t runs_busy_lanes(const struct runs *runs, uint64_t since)
{
    uint64_t lanes = 0;
    for (const struct run *run = runs->all; run < runs->all + RUNS_FOLLOWED; run++)
        if (run->lane - 1 < ADAPTIVE_STREAMS_MOST && run->written_at >= since)
            lanes |= 1ULL << (run->lane - 1);
    return lanes;
}
