// SPDX-License-Identifier: GPL-2.0-or-later
// The life of a host command in time: its arrival, its way through the controller and the link, and
// its completion. Start at ftl_submit, at the end of this file. What a command does to the data is
// in host.c.
//
// The passing of time is here too, since background GC fills the gaps between commands.
#include "ftl/drive.h"

// A host can have far more commands outstanding than a real drive would accept, as when a trace is
// played faster than the drive can follow. While more than this many tasks exist, besides those for
// the write buffer's pages, a new command must wait to begin. That bounds the emulator's memory.
enum {
    TASKS_MOST = 1 << 19
};

static void user_notify(const struct ftl *ftl, const struct problem *message)
{
    if (ftl->hooks.notify)
        ftl->hooks.notify(ftl->hooks.context, message->text);
}

// Tells the user of each kind of trouble only once, or a guest that retries would flood the
// terminal.
static void trouble_notify(struct ftl *ftl, enum ftl_status status)
{
    bool *told = status == FTL_READ_ONLY ? &ftl->told_read_only : &ftl->told_store_failed;
    if ((status != FTL_READ_ONLY && status != FTL_STORE_FAILED) || *told)
        return;
    struct problem message;
    if (status == FTL_READ_ONLY && policies_have_failed(&ftl->policies))
        problem_set(&message, "the drive takes no more writes, since a policy has failed");
    else if (status == FTL_READ_ONLY)
        problem_set(&message, "the drive has lost %u blocks and is now read-only",
                    ftl->nand.lost_blocks);
    else
        problem_set(&message, "a command failed: %s", store_problem(ftl->nand.store));
    user_notify(ftl, &message);
    *told = true;
}

// ---- Completions

// Gives a line of the recording its time of completion, which is now.
static void line_complete(struct ftl *ftl, uint64_t line)
{
    struct problem problem;
    if (!recorder_complete(&ftl->recorder, line, ftl->schedule.now_ns - ftl->clock_origin_ns,
                           &problem))
        user_notify(ftl, &problem);
}

// Enters a command that completes now in the statistics and in the recording.
static inline void command_account(struct ftl *ftl, const struct task_command *command)
{
    struct meter *meter = &ftl->meter;
    struct latency_histogram *histogram = NULL;
    if (command->status == FTL_OK && command->kind <= FTL_WRITE)
        histogram = command->kind == FTL_READ ? &meter->read_latency : &meter->write_latency;
    meter_complete(meter, command->number, histogram, command->arrival_ns, ftl->schedule.now_ns);
    ftl->idle_since_ns = ftl->schedule.now_ns;
    ftl->may_have_idle_work = gc_uses_idle_time(&ftl->gc);
    if (command->line)
        line_complete(ftl, command->line);
}

static inline void command_complete(struct ftl *ftl, const struct task *task,
                                    struct ftl_completion *completion)
{
    const struct task_command *command = &task->command;
    if (ftl->insight)
        insight_end_command(ftl, task);
    command_account(ftl, command);
    completion->tag = command->tag;
    completion->completion_ns = ftl->schedule.now_ns - ftl->clock_origin_ns;
    completion->status = command->status;
}

// Takes a command whose task has become ready to its next stage. If it is a read whose data has
// still to cross the link, it waits for that, and the result is false. Otherwise it completes.
static ALWAYS_INLINE bool command_advance(struct ftl *ftl, struct task *task,
                                          struct ftl_completion *completion)
{
    struct schedule *schedule = &ftl->schedule;
    if (task->command.outbound_bytes) {
        if (ftl->insight)
            insight_send_data(ftl, task);
        task->ready_ns = soc_send(&ftl->soc, schedule->now_ns, task->command.outbound_bytes);
        task->command.outbound_bytes = 0;
        schedule_ready(schedule, task);
        return false;
    }
    command_complete(ftl, task, completion);
    task_discard(&schedule->pool, task);
    return true;
}

void commands_fail(struct ftl *ftl)
{
    const struct task_pool *pool = &ftl->schedule.pool;
    for (uint32_t number = 0; number < task_pool_size(pool); number++) {
        struct task *task = task_numbered(pool, number);
        if (task->kind != TASK_COMMAND)
            continue;
        task->command.status = FTL_POWER_LOST;
        command_complete(ftl, task, RING_PUSH(&ftl->completions, ftl_completion));
    }
    soc_init(&ftl->soc, &ftl->settings);
}

// ---- Time

// Background GC starts a victim only when NAND is idle. It goes on with a victim only while no
// claim waits for room, so it is no further ahead of NAND than paced GC would be. A host that comes
// back then finds little in its way.
static bool idle_work_may_go(const struct ftl *ftl)
{
    const struct schedule *schedule = &ftl->schedule;
    return schedule_next_ns(schedule) == NEVER ||
           (relocator_is_busy(&ftl->gc.relocator) && !admission_has_queue(&schedule->admission));
}

// With no command outstanding: does a step of background GC if the drive has been idle for gc-idle,
// and otherwise runs the next event. False if nothing happens by `until_ns`.
static bool idle_step(struct ftl *ftl, uint64_t until_ns)
{
    struct schedule *schedule = &ftl->schedule;
    uint64_t start_ns = max_u64(schedule->now_ns,
                                ftl->idle_since_ns + multiply_rounded(1, ftl->settings.gc_idle_ns));
    if (!ftl->may_have_idle_work || start_ns >= min_u64(until_ns, schedule_next_ns(schedule)) ||
        !idle_work_may_go(ftl))
        return schedule_step(schedule, until_ns);
    schedule->now_ns = start_ns;
    ftl->may_have_idle_work = gc_work_while_idle(&ftl->gc);
    drive_note_wear(ftl);
    schedule_start(schedule);
    return true;
}

// Lets time pass, at most until some command reaches its next stage. A completion is queued for
// ftl_advance. False if there is nothing more to do by `until_ns`, which is on the drive's clock.
static NOT_INLINE bool time_step(struct ftl *ftl, uint64_t until_ns)
{
    if (!meter_outstanding(&ftl->meter))
        return idle_step(ftl, until_ns);
    struct task *task = schedule_next_command(&ftl->schedule, until_ns);
    struct ftl_completion completion;
    if (task && command_advance(ftl, task, &completion))
        *RING_PUSH(&ftl->completions, ftl_completion) = completion;
    return task;
}

static inline bool anything_is_due(const struct ftl *ftl, uint64_t until_ns)
{
    const struct schedule *schedule = &ftl->schedule;
    return ftl->may_have_idle_work ||
           (schedule->enabled &&
            (schedule->commands.first || schedule_next_ns(schedule) <= until_ns));
}

static inline void time_pass(struct ftl *ftl, uint64_t until_ns)
{
    while (anything_is_due(ftl, until_ns) && time_step(ftl, until_ns))
        continue;
    ftl->schedule.now_ns = max_u64(ftl->schedule.now_ns, until_ns);
}

void ftl_catch_up(struct ftl *ftl, uint64_t now_ns)
{
    time_pass(ftl, now_ns + ftl->clock_origin_ns);
}

bool ftl_advance(struct ftl *ftl, uint64_t until_ns, struct ftl_completion *completion)
{
    struct ring_queue *completions = &ftl->completions;
    if (ring_count(completions) > 0) {
        if (RING_FIRST(completions, ftl_completion)->completion_ns > until_ns)
            return false;
        *completion = *RING_AT(completions, ftl_completion, completions->head++);
        return true;
    }
    // This adds the origin without overflow, since `until_ns` may be FTL_PENDING.
    uint64_t drive_ns = min_u64(until_ns, NEVER - ftl->clock_origin_ns) + ftl->clock_origin_ns;
    if (!meter_outstanding(&ftl->meter) || drive_ns < ftl->schedule.now_ns)
        return false;
    for (struct task *task; (task = schedule_next_command(&ftl->schedule, drive_ns));)
        if (command_advance(ftl, task, completion))
            return true;
    return false;
}

uint64_t ftl_next_event_ns(const struct ftl *ftl)
{
    const struct schedule *schedule = &ftl->schedule;
    if (ring_count(&ftl->completions) > 0)
        return RING_FIRST(&ftl->completions, ftl_completion)->completion_ns;
    if (!meter_outstanding(&ftl->meter))
        return FTL_PENDING;
    uint64_t next_ns = schedule->commands.first ? schedule->now_ns : schedule_next_ns(schedule);
    CHECK(next_ns != NEVER);
    return max_u64(next_ns, ftl->soonest_completion_ns) - ftl->clock_origin_ns;
}

// Runs the next event, or the next stage of a command, with no background GC. False if there is
// none.
static bool work_step(struct ftl *ftl)
{
    if (!ftl->schedule.commands.first)
        return schedule_step(&ftl->schedule, NEVER);
    return time_step(ftl, NEVER);
}

uint64_t ftl_settle(struct ftl *ftl)
{
    write_buffer_drain(&ftl->writer.buffer);
    schedule_start(&ftl->schedule);
    while (work_step(ftl))
        continue;
    CHECK(!meter_outstanding(&ftl->meter));
    writer_undo_unprogrammed(&ftl->writer);
    ftl->latest_arrival_ns = ftl->idle_since_ns = ftl->schedule.now_ns;
    ftl->may_have_idle_work = gc_uses_idle_time(&ftl->gc);
    return ftl->schedule.now_ns - ftl->clock_origin_ns;
}

// ---- Arrivals

static inline enum ftl_status request_run(struct ftl *ftl, const struct ftl_request *request,
                                          struct task *command)
{
    if (request->kind == FTL_WRITE)
        return host_write(ftl, request, command);
    if (request->kind == FTL_READ)
        return host_read(ftl, request, command);
    if (request->kind == FTL_TRIM)
        return host_trim(ftl, request, command);
    if (request->kind > FTL_SHUTDOWN)
        return host_manage(ftl, request, command);
    enum ftl_status status = host_flush(ftl, command);
    if (request->kind == FTL_FLUSH)
        ftl->meter.counters.host_flushes += status == FTL_OK;
    else
        ftl->shutdown_is_unrecorded |= ftl->writer.is_volatile && status == FTL_OK;
    return status;
}

// Begins the request's line in the recording, and returns its number, or 0 if it gets no line.
static uint64_t request_record(struct ftl *ftl, const struct ftl_request *request)
{
    uint64_t arrival_ns = ftl->latest_arrival_ns - ftl->clock_origin_ns;
    if (request->kind == FTL_SHUTDOWN || request->kind >= FTL_SPOIL)
        return 0;
    if (ftl->shutdown_is_unrecorded)
        line_complete(ftl, recorder_add(&ftl->recorder, &(struct ftl_request){.kind = FTL_FLUSH},
                                        arrival_ns));
    ftl->shutdown_is_unrecorded = false;
    return recorder_add(&ftl->recorder, request, arrival_ns);
}

// Does the request's work, and fills in `command` with what its completion will need. `task` is
// NULL with timing off.
static ALWAYS_INLINE void command_begin(struct ftl *ftl, const struct ftl_request *request,
                                        struct task *task, struct task_command *command)
{
    enum ftl_status status = request_run(ftl, request, task);
    drive_note_wear(ftl);
    if (status != FTL_OK)
        trouble_notify(ftl, status);
    *command = (struct task_command){
        .tag = request->tag,
        .arrival_ns = ftl->latest_arrival_ns,
        .number = meter_begin(&ftl->meter, ftl->schedule.now_ns, ftl->superblocks.free.count),
        .line = ftl->recorder.file && status == FTL_OK ? request_record(ftl, request) : 0,
        .kind = request->kind,
        .status = status,
    };
}

// Begins a command with timing on. The controller first decodes it, and then fetches a write's data
// over the link.
static NOT_INLINE enum ftl_status timed_command_begin(struct ftl *ftl,
                                                      const struct ftl_request *request)
{
    struct schedule *schedule = &ftl->schedule;
    while (schedule->pool.in_use > TASKS_MOST + 2 * ftl->writer.buffer.slots && work_step(ftl))
        continue;
    struct task *task = task_make(&schedule->pool, TASK_COMMAND);
    task->ready_ns = schedule->command_ns =
        soc_take_command(&ftl->soc, schedule->now_ns, request->is_append);
    if (request->kind == FTL_WRITE && !request->stays_inside)
        task->ready_ns = soc_receive(&ftl->soc, task->ready_ns, request->length_bytes);
    schedule->reads_end_ns = task->ready_ns;
    if (ftl->insight)
        insight_begin_command(ftl, task, request);
    command_begin(ftl, request, task, &task->command);
    if (request->kind == FTL_READ && !request->stays_inside && task->command.status == FTL_OK)
        task->command.outbound_bytes = request->length_bytes;

    // The command cannot complete before its reads have ended and their data has crossed the link.
    // On a quiet drive that is exactly when it does, so ftl_next_event_ns can spare the caller a
    // wake-up for each step before it.
    uint64_t soonest_ns =
        schedule->reads_end_ns + soc_link_ns(&ftl->soc, task->command.outbound_bytes);
    if (meter_outstanding(&ftl->meter) == 1 || soonest_ns < ftl->soonest_completion_ns)
        ftl->soonest_completion_ns = soonest_ns;
    schedule_release(schedule, task);
    schedule_start(schedule);
    return task->command.status;
}

// Turns a zone append into a write at the zone's write pointer. If the zone has no room left, the
// offset stays as it is, and the zone refuses the write.
static NOT_INLINE struct ftl_request append_place(const struct ftl *ftl, struct ftl_request request)
{
    const struct zoning *zoning = &ftl->zones.zoning;
    CHECK(zones_cover(&ftl->zones, request.offset_bytes) &&
          request.offset_bytes < ftl->address_bytes);
    uint32_t index = zoning_zone_at(zoning, request.offset_bytes);
    if (ftl->zones.table[index].written_bytes < zoning->capacity_bytes)
        request.offset_bytes = zoning_start(zoning, index) + ftl->zones.table[index].written_bytes;
    return request;
}

struct ftl_result ftl_submit(struct ftl *ftl, const struct ftl_request *request)
{
    struct ftl_request placed;
    if (request->is_append) {
        placed = append_place(ftl, *request);
        request = &placed;
    }
    ftl->latest_arrival_ns =
        max_u64(ftl->latest_arrival_ns, request->arrival_ns + ftl->clock_origin_ns);
    time_pass(ftl, ftl->latest_arrival_ns);
    if (ftl->schedule.enabled)
        return (struct ftl_result){timed_command_begin(ftl, request), FTL_PENDING};
    struct task_command command;
    command_begin(ftl, request, NULL, &command);
    command_account(ftl, &command);
    return (struct ftl_result){command.status, ftl->schedule.now_ns - ftl->clock_origin_ns};
}
