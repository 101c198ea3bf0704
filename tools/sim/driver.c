// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/driver.h"

#include <stdlib.h>

#include "common/arithmetic.h"
#include "common/inlining.h"
#include "tools/result/figure.h"
#include "tools/sim/slots.h"

enum {
    BATCH_REQUESTS = 256,
    PREFETCH_DISTANCE = FTL_PREFETCH_DISTANCE,
    // Requests in a row that take no time, after which the clock is taken to have stopped.
    MOST_TIMELESS_REQUESTS = 1 << 24,
};

struct lane_state {
    const struct request *next;
    const struct request *end;
    uint64_t deadline_ns;
    bool is_paced; // it does not wait for completions
    bool ended;
    struct request batch[BATCH_REQUESTS];
};

struct driver {
    struct ftl *ftl;
    struct source *source;
    struct run_plan plan;
    struct progress *progress;
    struct problem *problem;

    struct lane_state *lanes;
    struct slots slots;
    uint64_t outstanding; // requests that the drive has yet to complete
    size_t phase_first;   // the lanes that run now
    size_t phase_end;
    uint64_t phase_start_ns;

    struct run_outcome outcome;
    uint64_t milestone_bytes; // where the warm-up ends, and then the run
    uint64_t timeless_requests;
    uint64_t last_batch_ns;
    bool stopped;
    bool failed;
};

static uint64_t add_saturating(uint64_t a, uint64_t b)
{
    return a + b < a ? UINT64_MAX : a + b;
}

static void stop(struct driver *driver, enum run_end end)
{
    driver->outcome.end = end;
    driver->stopped = true;
}

static void fail(struct driver *driver)
{
    driver->failed = driver->stopped = true;
}

static double share_done(const struct driver *driver, uint64_t now_ns)
{
    uint64_t total = add_saturating(driver->plan.warmup_bytes, driver->plan.run_bytes);
    if (driver->source->total_bytes)
        total = min_u64(total, driver->source->total_bytes);
    if (driver->plan.end_round)
        return 0;
    if (total < UINT64_MAX)
        return (double)driver->outcome.bytes / (double)total;
    if (driver->plan.until_worn_out)
        return ftl_health(driver->ftl).life_used_percent / 100.0;
    uint64_t runtime_ns = driver->source->lanes[0].runtime_ns;
    bool is_one_phase = driver->phase_end - driver->phase_first == driver->source->lane_count;
    return runtime_ns && is_one_phase ? (double)now_ns / (double)runtime_ns : 0;
}

static void show_progress(const struct driver *driver, uint64_t now_ns)
{
    if (!progress_is_due(driver->progress))
        return;
    const struct drive_counters *counters = ftl_counters(driver->ftl);
    double wa = (double)counters->nand_bytes_programmed / (double)counters->host_bytes_written;
    if (driver->plan.status && *driver->plan.status) {
        progress_show(driver->progress, 0, "%s; %s",
                      quantity_describe_size(driver->outcome.bytes).text, driver->plan.status);
        return;
    }
    progress_show(driver->progress, share_done(driver, now_ns), "%s: %s, WA %s",
                  driver->outcome.warmed_up ? "Running" : "Warming up",
                  quantity_describe_size(driver->outcome.bytes).text, figure_number(wa, 3).text);
}

// An endless lane that only its runtime can end needs the clock to move.
static bool check_clock(struct driver *driver, const struct lane *lane, uint64_t now_ns)
{
    driver->timeless_requests =
        now_ns == driver->last_batch_ns ? driver->timeless_requests + BATCH_REQUESTS : 0;
    driver->last_batch_ns = now_ns;
    if (driver->timeless_requests < MOST_TIMELESS_REQUESTS || !lane->is_endless ||
        !lane->runtime_ns || driver->plan.run_bytes < UINT64_MAX)
        return true;
    return problem_set(driver->problem,
                       "the requests take no time, so the runtime would never pass: they read "
                       "unwritten data, or stay in the write buffer. Give an amount with --run");
}

static void end_lane(struct driver *driver, size_t index)
{
    driver->lanes[index].ended = true;
    if (driver->source->lanes[index].ends_phase)
        for (size_t i = driver->phase_first; i < driver->phase_end; i++)
            driver->lanes[i].ended = true;
}

// Returns whether the lane has requests again.
static bool refill(struct driver *driver, size_t index, uint64_t now_ns)
{
    struct source *source = driver->source;
    struct lane_state *lane = &driver->lanes[index];
    show_progress(driver, now_ns);
    ssize_t count = -1;
    if (check_clock(driver, &source->lanes[index], now_ns))
        count = source->kind->fill(source, index, lane->batch, BATCH_REQUESTS, driver->problem);
    if (count < 0)
        fail(driver);
    if (count <= 0)
        return false;
    lane->next = lane->batch;
    lane->end = lane->batch + count;
    for (ssize_t i = 0; i < count && i < PREFETCH_DISTANCE; i++)
        ftl_prefetch(driver->ftl, lane->batch[i].offset_bytes);
    return true;
}

// The request's tag is its lane.
static struct ftl_result submit(struct ftl *ftl, const struct request *request, size_t lane,
                                uint64_t now_ns)
{
    static const enum ftl_request_kind kinds[] = {
        [REQUEST_READ] = FTL_READ,
        [REQUEST_WRITE] = FTL_WRITE,
        [REQUEST_TRIM] = FTL_TRIM,
        [REQUEST_FLUSH] = FTL_FLUSH,
    };
    struct ftl_request command = {
        .offset_bytes = request->offset_bytes,
        .length_bytes = request->length_bytes,
        .arrival_ns = now_ns,
        .stream = request->stream,
        .force_unit_access = request->force_unit_access,
        .kind = kinds[request->kind],
        .tag = lane,
    };
    return ftl_submit(ftl, &command);
}

// A failed read, or a write lost to a power cut, is counted by the drive and not sent again.
static void handle_status(struct driver *driver, enum ftl_status status, uint64_t now_ns)
{
    if (status == FTL_POWER_LOST) {
        ftl_power_cycle(driver->ftl, now_ns);
    } else if (status == FTL_READ_ONLY) {
        stop(driver, RUN_READ_ONLY);
    } else if (status != FTL_UNCORRECTABLE) {
        problem_set(driver->problem, "there is no room for the drive's data: use --data=none");
        fail(driver);
    }
}

static void start_measuring(struct driver *driver, uint64_t now_ns)
{
    if (driver->plan.warmup_bytes > 0)
        ftl_stats_reset(driver->ftl, now_ns);
    driver->outcome.warmed_up = true;
    driver->milestone_bytes = add_saturating(driver->outcome.bytes, driver->plan.run_bytes);
}

static NOT_INLINE void end_round(struct driver *driver, uint64_t now_ns)
{
    const struct run_plan *plan = &driver->plan;
    uint64_t next_bytes = plan->end_round ? plan->end_round(plan->context, driver->ftl, now_ns) : 0;
    if (next_bytes == 0) {
        stop(driver, RUN_COMPLETE);
        return;
    }
    ftl_stats_reset(driver->ftl, now_ns);
    driver->milestone_bytes = add_saturating(driver->outcome.bytes, next_bytes);
}

// Sends a lane's next request. Its slot is free again at once, or when the request completes.
static void send_request(struct driver *driver, size_t index, uint64_t now_ns)
{
    struct lane_state *lane = &driver->lanes[index];
    struct run_outcome *outcome = &driver->outcome;
    if (outcome->bytes >= driver->milestone_bytes)
        start_measuring(driver, now_ns);
    const struct request *request = lane->next++;
    if (lane->end - request > PREFETCH_DISTANCE)
        ftl_prefetch(driver->ftl, request[PREFETCH_DISTANCE].offset_bytes);

    struct ftl_result result = submit(driver->ftl, request, index, now_ns);
    bool is_pending = result.completion_ns == FTL_PENDING;
    driver->outstanding += is_pending;
    if (!is_pending || lane->is_paced)
        slots_add(&driver->slots, now_ns, index);
    outcome->bytes += request->length_bytes;
    outcome->end_ns = max_u64(outcome->end_ns, now_ns);
    if (outcome->bytes >= driver->milestone_bytes && outcome->warmed_up)
        end_round(driver, now_ns);
    if (result.status != FTL_OK)
        handle_status(driver, result.status, now_ns);
    if (driver->plan.until_worn_out && ftl_health(driver->ftl).worn_out)
        stop(driver, RUN_WORN_OUT);
}

// Lets the drive run until a request completes. False if none does by `until_ns`.
static ALWAYS_INLINE bool take_completion(struct driver *driver, uint64_t until_ns)
{
    struct ftl_completion completion;
    if (driver->outstanding == 0 || !ftl_advance(driver->ftl, until_ns, &completion))
        return false;
    driver->outstanding--;
    driver->outcome.end_ns = max_u64(driver->outcome.end_ns, completion.completion_ns);
    if (!driver->lanes[completion.tag].is_paced)
        slots_add(&driver->slots, completion.completion_ns, completion.tag);
    return true;
}

static void use_slot(struct driver *driver, struct slot slot)
{
    struct lane_state *lane = &driver->lanes[slot.lane];
    if (lane->ended)
        return;
    if (slot.free_ns >= lane->deadline_ns ||
        (lane->next == lane->end && !refill(driver, slot.lane, slot.free_ns))) {
        end_lane(driver, slot.lane);
        return;
    }
    uint64_t due_ns = driver->phase_start_ns + lane->next->earliest_ns;
    if (due_ns <= slot.free_ns)
        send_request(driver, slot.lane, slot.free_ns);
    else
        slots_add(&driver->slots, due_ns, slot.lane);
}

// A completion may free a slot sooner than any that is free already, so completions come first.
static void run_phase(struct driver *driver)
{
    struct slots *slots = &driver->slots;
    while (!driver->stopped && (driver->outstanding > 0 || !slots_is_empty(slots))) {
        // The drive has already run as far as end_ns.
        if (driver->outstanding > 0 && slots_next_ns(slots) > driver->outcome.end_ns &&
            take_completion(driver, slots_next_ns(slots)))
            continue;
        use_slot(driver, slots_take(slots));
    }
    while (take_completion(driver, UINT64_MAX))
        continue;
}

static uint32_t lane_slots(const struct lane *lane)
{
    return lane->depth ? lane->depth : 1;
}

static void start_lane(struct driver *driver, size_t index)
{
    const struct lane *lane = &driver->source->lanes[index];
    struct lane_state *state = &driver->lanes[index];
    state->is_paced = lane->depth == 0;
    state->deadline_ns =
        lane->runtime_ns ? add_saturating(driver->phase_start_ns, lane->runtime_ns) : UINT64_MAX;
    // A process fills its whole queue before the next one runs. A closed loop keeps those bursts,
    // and they decide which data shares a superblock.
    for (uint32_t i = 0; i < lane_slots(lane); i++)
        slots_add(&driver->slots, driver->phase_start_ns, index);
}

static void start_phase(struct driver *driver)
{
    const struct source *source = driver->source;
    driver->phase_first = driver->phase_end;
    driver->phase_start_ns = driver->outcome.end_ns;
    do {
        start_lane(driver, driver->phase_end++);
    } while (driver->phase_end < source->lane_count &&
             !source->lanes[driver->phase_end].starts_phase);
}

bool driver_run(struct ftl *ftl, struct source *source, const struct run_plan *plan,
                struct progress *progress, struct run_outcome *outcome, struct problem *problem)
{
    struct driver driver = {
        .ftl = ftl,
        .source = source,
        .plan = *plan,
        .progress = progress,
        .problem = problem,
        .lanes = calloc(source->lane_count, sizeof(struct lane_state)),
        .outcome.end = RUN_SOURCE_ENDED,
        .milestone_bytes = plan->warmup_bytes,
    };
    size_t slot_count = 0;
    for (size_t i = 0; i < source->lane_count; i++)
        slot_count += lane_slots(&source->lanes[i]);
    if (!slots_init(&driver.slots, slot_count) || !driver.lanes) {
        problem_set(problem, "out of memory");
        fail(&driver);
    }
    while (!driver.stopped && driver.phase_end < source->lane_count) {
        start_phase(&driver);
        run_phase(&driver);
    }
    slots_free(&driver.slots);
    free(driver.lanes);
    *outcome = driver.outcome;
    return !driver.failed;
}
