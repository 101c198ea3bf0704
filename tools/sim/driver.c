// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/driver.h"

#include "common/arithmetic.h"
#include "common/inlining.h"
#include "tools/result/figure.h"
#include "tools/sim/lanes.h"
#include "tools/sim/zone_host.h"

enum {
    PREFETCH_DISTANCE = FTL_PREFETCH_DISTANCE,
    // Requests in a row that take no time, after which the clock is taken to have stopped.
    MOST_TIMELESS_REQUESTS = 1 << 24,
};

struct driver {
    struct ftl *ftl;
    struct zoning zoning;
    struct source *source;
    struct run_plan plan;
    struct progress *progress;
    struct problem *problem;

    struct lanes lanes;
    uint64_t outstanding; // requests that the drive has yet to complete

    struct run_outcome outcome;
    uint64_t milestone_bytes; // the `outcome.bytes` at which the warm-up or the current round ends
    bool round_is_early;      // it began before the last lanes did, and so does not count
    uint64_t timeless_requests; // fetched since the clock last moved
    uint64_t last_batch_ns;     // when requests were last fetched
    bool stopped;
    bool failed;
};

static void stop(struct driver *driver, enum run_end end)
{
    driver->outcome.end = end;
    driver->stopped = true;
}

static void fail(struct driver *driver)
{
    driver->failed = driver->stopped = true;
}

// How much of the run is done, for the line of progress; 0 if that cannot be known.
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
    bool is_one_phase =
        driver->lanes.phase_end - driver->lanes.phase_first == driver->source->lane_count;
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

// Fails if the run would never end. An endless lane stops only when its runtime has passed, and
// requests that take no time do not move the clock.
static bool check_clock(struct driver *driver, const struct lane *lane, uint64_t now_ns)
{
    driver->timeless_requests = now_ns == driver->last_batch_ns ? driver->timeless_requests : 0;
    driver->last_batch_ns = now_ns;
    if (driver->timeless_requests < MOST_TIMELESS_REQUESTS || !lane->is_endless ||
        !lane->runtime_ns || driver->plan.run_bytes < UINT64_MAX)
        return true;
    return problem_set(driver->problem,
                       "the requests take no time, so the runtime would never pass: they read "
                       "unwritten data, or stay in the write buffer. Give an amount with --run");
}

// Fetches the lane's next batch of requests. False if there are none, or the source has failed.
static bool refill(struct driver *driver, size_t index, uint64_t now_ns)
{
    struct source *source = driver->source;
    struct lane_state *lane = &driver->lanes.states[index];
    show_progress(driver, now_ns);
    ssize_t count = -1;
    source->lane_ns = now_ns - lane->start_ns;
    if (check_clock(driver, &source->lanes[index], now_ns))
        count =
            source->kind->fill(source, index, lane->batch, LANE_BATCH_REQUESTS, driver->problem);
    if (count < 0)
        fail(driver);
    if (count <= 0)
        return false;
    driver->timeless_requests += (uint64_t)count;
    lane->next = lane->batch;
    lane->end = lane->batch + count;
    for (ssize_t i = 0; i < count && i < PREFETCH_DISTANCE; i++)
        ftl_prefetch(driver->ftl, lane->batch[i].offset_bytes);
    return true;
}

// Passes one request to the FTL. Its tag is its lane's index, which comes back with the completion.
static struct ftl_result submit(struct ftl *ftl, const struct request *request, size_t lane,
                                uint64_t now_ns)
{
    static const enum ftl_request_kind kinds[] = {
        [REQUEST_READ] = FTL_READ,
        [REQUEST_WRITE] = FTL_WRITE,
        [REQUEST_TRIM] = FTL_TRIM,
        [REQUEST_FLUSH] = FTL_FLUSH,
        [REQUEST_APPEND] = FTL_WRITE,
        [REQUEST_HANDLE_UPDATE] = FTL_HANDLE_UPDATE,
        [REQUEST_ZONE_OPEN] = FTL_ZONE_OPEN,
        [REQUEST_ZONE_CLOSE] = FTL_ZONE_CLOSE,
        [REQUEST_ZONE_FINISH] = FTL_ZONE_FINISH,
        [REQUEST_ZONE_RESET] = FTL_ZONE_RESET,
        [REQUEST_ZONE_OFFLINE] = FTL_ZONE_OFFLINE,
        [REQUEST_ZONE_DESCRIBE] = FTL_ZONE_DESCRIBE,
    };
    struct ftl_request command = {
        .offset_bytes = request->offset_bytes,
        .length_bytes = request->length_bytes,
        .arrival_ns = now_ns,
        .stream = request->stream,
        .force_unit_access = request->force_unit_access,
        .kind = kinds[request->kind],
        .is_append = request->kind == REQUEST_APPEND,
        .tag = lane,
    };
    return ftl_submit(ftl, &command);
}

// A failed read, or a write lost to a power cut, is counted by the drive and not sent again.
static void handle_status(struct driver *driver, const struct request *request,
                          enum ftl_status status, uint64_t now_ns)
{
    if (status == FTL_POWER_LOST) {
        ftl_power_cycle(driver->ftl, now_ns);
    } else if (status == FTL_READ_ONLY || status == FTL_ZONE_IS_READ_ONLY) {
        stop(driver, RUN_READ_ONLY);
    } else if (status >= FTL_ZONE_BOUNDARY) {
        zone_host_explain(status, request, driver->problem);
        fail(driver);
    } else if (status != FTL_UNCORRECTABLE && status != FTL_SPOILED) {
        problem_set(driver->problem, "there is no room for the drive's data: use --data=none");
        fail(driver);
    }
}

static void start_measuring(struct driver *driver, uint64_t now_ns)
{
    if (driver->plan.warmup_bytes > 0)
        ftl_stats_reset(driver->ftl, now_ns);
    driver->outcome.warmed_up = true;
    driver->round_is_early = !lanes_have_all_started(&driver->lanes);
    driver->milestone_bytes = add_saturating(driver->outcome.bytes, driver->plan.run_bytes);
}

static NOT_INLINE void end_round(struct driver *driver, uint64_t now_ns)
{
    const struct run_plan *plan = &driver->plan;
    uint64_t next_bytes = 0;
    if (plan->end_round)
        next_bytes = driver->round_is_early ? plan->run_bytes
                                            : plan->end_round(plan->context, driver->ftl, now_ns);
    if (next_bytes == 0) {
        stop(driver, RUN_COMPLETE);
        return;
    }
    ftl_stats_reset(driver->ftl, now_ns);
    driver->round_is_early = !lanes_have_all_started(&driver->lanes);
    driver->milestone_bytes = add_saturating(driver->outcome.bytes, next_bytes);
}

// Submits a request, and ends the warm-up or the round if it reaches the milestone. The slot that
// it took comes free at its completion, or at once if it is already complete or the lane has no
// limit on its depth.
static ALWAYS_INLINE void send_request(struct driver *driver, size_t index,
                                       const struct request *request, uint64_t now_ns)
{
    struct lane_state *lane = &driver->lanes.states[index];
    struct run_outcome *outcome = &driver->outcome;
    if (outcome->bytes >= driver->milestone_bytes)
        start_measuring(driver, now_ns);

    struct ftl_result result = submit(driver->ftl, request, index, now_ns);
    bool is_pending = result.completion_ns == FTL_PENDING;
    driver->outstanding += is_pending;
    lane->in_flight += is_pending;
    if (!is_pending || lane->is_paced)
        slots_add(&driver->lanes.slots, now_ns, index);
    outcome->bytes += request->length_bytes;
    outcome->end_ns = max_u64(outcome->end_ns, now_ns);
    if (outcome->bytes >= driver->milestone_bytes && outcome->warmed_up)
        end_round(driver, now_ns);
    if (result.status != FTL_OK)
        handle_status(driver, request, result.status, now_ns);
    if (driver->plan.until_worn_out && ftl_health(driver->ftl).worn_out)
        stop(driver, RUN_WORN_OUT);
}

// As send_next, for a lane with zonemode=zbd: the request is first adjusted to the zones' state.
static NOT_INLINE void send_next_to_zones(struct driver *driver, size_t index, uint64_t now_ns)
{
    struct lane_state *lane = &driver->lanes.states[index];
    struct request request;
    enum zone_step step = zone_host_adjust(
        driver->ftl, &driver->zoning, &driver->source->lanes[index].zones, lane->next, &request);
    if (step == ZONE_STEP_BLOCKED) {
        problem_set(driver->problem,
                    "a job can write to none of its zones, because other jobs hold all that may "
                    "be open: give job_max_open_zones, or raise zones-open and zones-active");
        fail(driver);
    } else if (step == ZONE_STEP_END) {
        lanes_end(&driver->lanes, index, now_ns);
    } else {
        // If a zone must be reset first, the write stays at the head of the lane and waits until
        // nothing is in flight. That happens twice: for the earlier writes before the reset is
        // sent, and then for the reset itself.
        lane->next->waits_for_earlier = step == ZONE_STEP_PREPARE;
        lane->next += step != ZONE_STEP_PREPARE;
        if (step == ZONE_STEP_SKIP || (step == ZONE_STEP_PREPARE && lane->in_flight > 0))
            slots_add(&driver->lanes.slots, now_ns, index);
        else
            send_request(driver, index, &request, now_ns);
    }
}

static void send_next(struct driver *driver, size_t index, uint64_t now_ns)
{
    struct lane_state *lane = &driver->lanes.states[index];
    if (driver->source->lanes[index].zones.end > 0) {
        send_next_to_zones(driver, index, now_ns);
        return;
    }
    const struct request *request = lane->next++;
    if (lane->end - request > PREFETCH_DISTANCE)
        ftl_prefetch(driver->ftl, request[PREFETCH_DISTANCE].offset_bytes);
    send_request(driver, index, request, now_ns);
}

// Lets the drive run until a request completes. False if none does by `until_ns`.
static ALWAYS_INLINE bool take_completion(struct driver *driver, uint64_t until_ns)
{
    struct ftl_completion completion;
    if (driver->outstanding == 0 || !ftl_advance(driver->ftl, until_ns, &completion))
        return false;
    driver->outstanding--;
    driver->outcome.end_ns = max_u64(driver->outcome.end_ns, completion.completion_ns);
    struct lane_state *lane = &driver->lanes.states[completion.tag];
    lane->in_flight--;
    lane->quiet_ns = completion.completion_ns;
    if (!lane->is_paced)
        slots_add(&driver->lanes.slots, completion.completion_ns, completion.tag);
    return true;
}

// Acts on a slot that has come free. Its lane may end, wait for its earlier requests, wait until
// its next request is due, or send that request.
static void use_slot(struct driver *driver, struct slot slot)
{
    struct lanes *lanes = &driver->lanes;
    struct lane_state *lane = &lanes->states[slot.lane];
    if (lane->ended) {
        // This may be the slot of its last request, for which another lane has been waiting.
        if (lane->in_flight == 0)
            lanes_start_waiting(lanes, slot.free_ns);
        return;
    }
    if (slot.free_ns >= lane->deadline_ns ||
        (lane->next == lane->end && !refill(driver, slot.lane, slot.free_ns))) {
        lanes_end(lanes, slot.lane, slot.free_ns);
        return;
    }
    uint64_t due_ns = lane->start_ns + lane->next->earliest_ns;
    if (lane->next->waits_for_earlier)
        lanes_drain(lanes, slot.lane, slot.free_ns);
    else if (due_ns > slot.free_ns)
        slots_add(&lanes->slots, min_u64(due_ns, lane->deadline_ns), slot.lane);
    else if (!lane->has_rules || lanes_admit(lanes, slot.lane, slot.free_ns))
        send_next(driver, slot.lane, slot.free_ns);
}

// Runs the lanes of one phase to their end, always taking the earliest event next. A completion may
// free a slot sooner than any slot that is queued, so the drive runs up to the next slot's time
// before that slot is used.
static void run_phase(struct driver *driver)
{
    struct slots *slots = &driver->lanes.slots;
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

bool driver_run(struct ftl *ftl, struct source *source, const struct run_plan *plan,
                struct progress *progress, struct run_outcome *outcome, struct problem *problem)
{
    struct driver driver = {
        .ftl = ftl,
        .zoning = zoning_of(ftl_settings(ftl)),
        .source = source,
        .plan = *plan,
        .progress = progress,
        .problem = problem,
        .outcome.end = RUN_SOURCE_ENDED,
        .milestone_bytes = plan->warmup_bytes,
    };
    if (!lanes_init(&driver.lanes, source)) {
        problem_set(problem, "out of memory");
        fail(&driver);
    }
    while (!driver.stopped && lanes_start_phase(&driver.lanes, driver.outcome.end_ns))
        run_phase(&driver);
    lanes_free(&driver.lanes);
    *outcome = driver.outcome;
    return !driver.failed;
}
