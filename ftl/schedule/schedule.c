// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/schedule/schedule.h"

#include "common/check.h"
#include "common/inlining.h"

static void fences_open(struct schedule *schedule)
{
    schedule->before_erase = task_make(&schedule->pool, TASK_JOIN);
    schedule->before_flush = task_make(&schedule->pool, TASK_JOIN);
}

void schedule_init(struct schedule *schedule, struct arena *arena, const struct nand *nand,
                   struct drive_counters *counters)
{
    const struct settings *settings = nand->settings;
    const struct geometry *geometry = &nand->geometry;
    *schedule = (struct schedule){
        .enabled = settings->timing,
        .geometry = geometry,
        .slc_modes = settings->slc_cache_bytes ? nand->blocks : NULL,
        .blocks = ARENA_NEW(arena, struct task_list, geometry->blocks),
    };
    timers_clear(&schedule->timers);
    dies_init(&schedule->dies, arena, settings, &counters->die_busy_ns, &counters->suspends);
    fences_open(schedule);
}

void schedule_free(struct schedule *schedule)
{
    task_pool_free(&schedule->pool);
    timers_free(&schedule->timers);
    ring_free(&schedule->admission.claims);
}

void schedule_clear(struct schedule *schedule)
{
    for (uint32_t number = 0; number < task_pool_size(&schedule->pool); number++) {
        struct task *task = task_numbered(&schedule->pool, number);
        if (task->kind == TASK_OPERATION)
            schedule->blocks[task->operation.block] = (struct task_list){0};
        if (task->kind != TASK_UNUSED)
            task_discard(&schedule->pool, task);
    }
    schedule->joins = schedule->commands = (struct task_list){0};
    timers_clear(&schedule->timers);
    dies_clear(&schedule->dies, schedule->now_ns);
    fences_open(schedule);
}

// ---- Making tasks

struct task *schedule_join(struct schedule *schedule, struct task *one, struct task *other)
{
    if (!one || !other || one == other)
        return one ? one : other;
    struct task *join = task_make(&schedule->pool, TASK_JOIN);
    task_wait_for(&schedule->pool, join, one);
    task_wait_for(&schedule->pool, join, other);
    schedule_release(schedule, join);
    return join;
}

struct task *schedule_admitted(struct schedule *schedule)
{
    if (!admission_has_queue(&schedule->admission))
        return NULL;
    struct task *join = task_make(&schedule->pool, TASK_JOIN);
    admission_claim(&schedule->admission, join, (struct room){0});
    schedule_release(schedule, join);
    return join;
}

struct task *schedule_close_fence(struct schedule *schedule, struct task **fence)
{
    struct task *closed = *fence;
    *fence = task_make(&schedule->pool, TASK_JOIN);
    task_wait_for(&schedule->pool, *fence, closed);
    schedule_release(schedule, closed);
    return closed;
}

static inline bool block_is_slc(const struct schedule *schedule, uint32_t block)
{
    return schedule->slc_modes && schedule->slc_modes[block].is_slc;
}

static inline void operation_describe(struct schedule *schedule, struct task *task,
                                      enum operation_kind kind, struct page_address at, bool is_slc,
                                      uint32_t size, enum work_class work)
{
    const struct geometry *geometry = schedule->geometry;
    struct nand_operation *operation = &task->operation;
    uint32_t plane = geometry_plane_of(geometry, at.block);
    uint32_t die =
        geometry->planes_per_die == 1 ? plane : divisor_divide(geometry->die_planes, plane);
    task->kind = TASK_OPERATION;
    operation->block = at.block;
    operation->page = (uint16_t)at.page;
    operation->size = (uint16_t)size;
    operation->die = (uint16_t)die;
    operation->plane = (uint8_t)(plane - die * geometry->planes_per_die);
    operation->group = 0;
    operation->kind = kind;
    operation->is_slc = is_slc;
    operation->is_awaited = kind == OPERATION_READ && work != WORK_GC;
    operation->work = work;
    dies_tell(&schedule->dies, ACTIVITY_ISSUED, operation, schedule->now_ns, schedule->now_ns);
}

// Puts a program or an erase last in its block's list, where it waits for the one before it.
static inline void block_append(struct schedule *schedule, struct task *task)
{
    struct task_list *block = &schedule->blocks[task->operation.block];
    bool follows = block->first;
    *(follows ? &block->last->next_in_block : &block->first) = task;
    task->unmet += follows;
    task->next_in_block = NULL;
    block->last = task;
}

// The list may hold programs of this page from before and after an erase, none of which has run
// yet. Only one that follows the last erase holds the page's present data.
struct task *schedule_find_program(const struct schedule *schedule, struct page_address at)
{
    struct task *found = NULL;
    for (struct task *each = schedule->blocks[at.block].first; each; each = each->next_in_block) {
        const struct nand_operation *operation = &each->operation;
        if (operation->kind == OPERATION_ERASE)
            found = NULL;
        else if (at.page >= operation->page && at.page < operation->page + operation->size)
            found = each;
    }
    return found;
}

static inline struct task *read_make(struct schedule *schedule, struct page_address at, bool is_slc,
                                     uint32_t sectors, enum work_class work)
{
    struct task *read = task_make(&schedule->pool, TASK_OPERATION);
    operation_describe(schedule, read, OPERATION_READ, at, is_slc, sectors, work);
    // A die reads its planes with one command if the reads want the same page number. A block of a
    // scaled drive has so few pages that unrelated reads would often match by chance. At full size
    // only the reads of one superblock often do, so `group` keeps other reads apart.
    if (schedule->scaled_owners && work != WORK_GC)
        read->operation.group = (uint8_t)random_mix(schedule->scaled_owners[at.block]);
    read->ready_ns = work == WORK_GC ? 0 : schedule->command_ns;
    if (work == WORK_HOST_READ)
        schedule->reads_end_ns =
            max_u64(schedule->reads_end_ns, read->ready_ns +
                                                dies_sense_ns(&schedule->dies, &read->operation) +
                                                dies_send_ns(&schedule->dies, sectors));
    task_wait_for(&schedule->pool, schedule->before_erase, read);
    return read;
}

struct task *schedule_read(struct schedule *schedule, struct page_address at, uint32_t sectors,
                           enum work_class work)
{
    struct task *read = read_make(schedule, at, block_is_slc(schedule, at.block), sectors, work);
    struct task *program = schedule_find_program(schedule, at);
    task_wait_for(&schedule->pool, read, program);
    read->follows_program = program;
    return read;
}

// The firmware may already have issued the erase of that page's block. The erase cannot be ready
// yet, since it waits for `source`, so it can still be made to wait for this read too.
struct task *schedule_read_source(struct schedule *schedule, const struct task *source,
                                  uint32_t sectors)
{
    if (source->kind != TASK_OPERATION || source->follows_program)
        return NULL;
    struct page_address at = {source->operation.block, source->operation.page};
    struct task *read = read_make(schedule, at, source->operation.is_slc, sectors, WORK_HOST_READ);
    struct task *erase = schedule->blocks[at.block].first;
    while (erase && erase->operation.kind != OPERATION_ERASE)
        erase = erase->next_in_block;
    if (erase)
        task_wait_for(&schedule->pool, erase, read);
    return read;
}

void schedule_program(struct schedule *schedule, struct task *task, struct page_address at,
                      enum work_class work)
{
    operation_describe(schedule, task, OPERATION_PROGRAM, at, block_is_slc(schedule, at.block), 1,
                       work);
    block_append(schedule, task);
}

void schedule_erase(struct schedule *schedule, uint32_t block, struct task *fence,
                    struct task *waiter)
{
    struct task *erase = task_make(&schedule->pool, TASK_OPERATION);
    operation_describe(schedule, erase, OPERATION_ERASE, (struct page_address){block, 0}, false, 0,
                       WORK_GC);
    block_append(schedule, erase);
    task_wait_for(&schedule->pool, erase, fence);
    if (waiter)
        task_wait_for(&schedule->pool, waiter, erase);
    schedule_release(schedule, erase);
}

// ---- Running tasks

static inline void list_add(struct task_list *list, struct task *task)
{
    task->next = NULL;
    *(list->first ? &list->last->next : &list->first) = task;
    list->last = task;
}

static inline struct task *list_take(struct task_list *list)
{
    struct task *task = list->first;
    list->first = task->next;
    return task;
}

void schedule_ready(struct schedule *schedule, struct task *task)
{
    if (task->ready_ns > schedule->now_ns)
        timers_add(&schedule->timers, task);
    else if (task->kind == TASK_OPERATION)
        dies_add(&schedule->dies, &task->operation, schedule->now_ns);
    else
        list_add(task->kind == TASK_COMMAND ? &schedule->commands : &schedule->joins, task);
}

// Tells a task's waiters that it has ended, and frees it.
static inline void task_end(struct schedule *schedule, struct task *task)
{
    for (unsigned i = 0; i < task->waiter_count; i++)
        schedule_signal(schedule, task->waiters[i]);
    task_discard(&schedule->pool, task);
}

static inline void claims_grant(struct schedule *schedule)
{
    while (admission_can_grant(&schedule->admission))
        schedule_release(schedule, admission_grant(&schedule->admission));
}

static inline void operation_end(struct schedule *schedule, struct task *task)
{
    const struct nand_operation *operation = &task->operation;
    dies_tell(&schedule->dies, ACTIVITY_DONE, operation, schedule->now_ns, schedule->now_ns);
    if (operation->kind != OPERATION_READ) {
        schedule->blocks[operation->block].first = task->next_in_block;
        if (task->next_in_block)
            schedule_signal(schedule, task->next_in_block);
        admission_give(&schedule->admission, (struct room){task->buffer_slots, task->gc_units});
        claims_grant(schedule);
    }
    task_end(schedule, task);
}

// Ends a join or a gather. The operations of a gather become ready together and get the same age,
// so a die takes those on its planes as one command.
static inline void join_end(struct schedule *schedule, struct task *task)
{
    struct nand_operation *program = task->kind == TASK_GATHER ? task->operation.next : NULL;
    for (struct nand_operation *next; program; program = next) {
        next = program->next;
        program->order = task->operation.order;
        schedule_signal(schedule, (struct task *)program);
    }
    task_end(schedule, task);
}

static inline void joins_end(struct schedule *schedule)
{
    while (schedule->joins.first)
        join_end(schedule, list_take(&schedule->joins));
}

static inline void dies_settle(struct schedule *schedule)
{
    if (schedule->dies.undecided)
        dies_decide(&schedule->dies, schedule->now_ns);
}

static NOT_INLINE INLINE_CALLEES void grants_and_joins_run(struct schedule *schedule)
{
    claims_grant(schedule);
    joins_end(schedule);
}

void schedule_start(struct schedule *schedule)
{
    events_note_time(&schedule->dies.events, schedule->now_ns);
    if (admission_can_grant(&schedule->admission) || schedule->joins.first)
        grants_and_joins_run(schedule);
    dies_settle(schedule);
}

// Runs all the timers of one moment before any die decides, so that a die sees all of a command's
// reads on its planes together.
static NOT_INLINE void timers_run(struct schedule *schedule)
{
    schedule->now_ns = schedule->timers.next_ns;
    while (schedule->timers.next_ns == schedule->now_ns)
        schedule_ready(schedule, timers_take(&schedule->timers));
    schedule_start(schedule);
}

// Only for the emulator's speed. Unpaced GC leaves more tasks than the processor's cache holds.
// This prefetches those that the die's next event will touch, and they arrive while the events of
// the other dies run.
static NOT_INLINE void next_tasks_prefetch(const struct die *die)
{
    const struct task *task = (const struct task *)die->command;
    if (!task)
        return;
    task_prefetch((const struct task *)die->others.first);
    task_prefetch(task->next_in_block);
    for (unsigned i = 0; i < task->waiter_count; i++)
        task_prefetch(task->waiters[i]);
    __asm__ volatile(""); // or gcc would drop a function that does nothing but prefetch
}

static ALWAYS_INLINE void die_event_run(struct schedule *schedule, uint64_t now_ns)
{
    struct die *die = dies_next(&schedule->dies);
    schedule->now_ns = now_ns;
    struct nand_operation *ended = dies_step(&schedule->dies, die, now_ns);
    if (ended) {
        for (struct nand_operation *next; ended; ended = next) {
            next = ended->next;
            operation_end(schedule, (struct task *)ended);
        }
        joins_end(schedule);
    }
    dies_go_on(&schedule->dies, die, now_ns);
    if (schedule->pool.in_use > CACHED_TASKS)
        next_tasks_prefetch(die);
    dies_settle(schedule);
}

static ALWAYS_INLINE bool event_run(struct schedule *schedule, uint64_t until_ns)
{
    uint64_t die_ns = events_next_ns(&schedule->dies.events);
    if (die_ns < schedule->timers.next_ns) {
        if (die_ns > until_ns)
            return false;
        events_note_next(&schedule->dies.events);
        die_event_run(schedule, die_ns);
        return true;
    }
    if (schedule->timers.next_ns == NEVER || schedule->timers.next_ns > until_ns)
        return false;
    timers_run(schedule);
    return true;
}

bool schedule_step(struct schedule *schedule, uint64_t until_ns)
{
    return event_run(schedule, until_ns);
}

INLINE_CALLEES struct task *schedule_next_command(struct schedule *schedule, uint64_t until_ns)
{
    while (!schedule->commands.first)
        if (!event_run(schedule, until_ns))
            return NULL;
    return list_take(&schedule->commands);
}
