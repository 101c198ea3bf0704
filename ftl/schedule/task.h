// SPDX-License-Identifier: GPL-2.0-or-later
// Tasks: the work that the firmware has decided on, and that the drive's time has yet to cover.
//
// When a command comes, the firmware changes its tables at once, and leaves behind tasks that say
// what NAND must do and in what order. Each task counts the needs that it still waits for. A task
// only ever waits for what was decided before it, so none can wait for ever.
//
// A new task is held: it has one need that stands for its maker. While it is held, the maker can
// add other needs with task_wait_for. schedule_release then lets it go.
#pragma once

#include "common/inlining.h"
#include "hw/nand/operation.h"

#include <stdbool.h>
#include <stddef.h>

enum task_kind {
    TASK_UNUSED,
    TASK_OPERATION, // goes to its die once it is ready, and ends when the die has done it
    TASK_JOIN,      // ends as soon as it is ready, so that one task can stand for many
    TASK_GATHER,    // a join that also releases the operations chained from `operation.next`
    TASK_COMMAND,   // a host command; goes back to io/commands.c once it is ready
};

// A ticket names a task for longer than a pointer to it may be kept: task_find gives NULL once the
// task has ended. Its low TASK_NUMBER_BITS are the task's number in the pool, and the others count
// how often that memory has been used. No ticket is zero, and the highest bit is always clear.
typedef uint64_t task_ticket;

enum {
    TASK_WAITERS = 3, // that a task has room for; see task_add_relayed_waiter
    TASK_NUMBER_BITS = 28,
    TASK_CHUNK_BITS = 8, // the pool grows by 256 tasks at a time
    CACHE_LINE_BYTES = 64,
    CACHED_TASKS = 2048, // about this many fit in the processor's cache
};

// What commands.c must remember of a command until it completes.
struct task_command {
    uint64_t tag;            // as the request gave it
    uint64_t arrival_ns;     // when the request came; its latency counts from here
    uint64_t outbound_bytes; // a read's data that has still to cross the link
    uint64_t number;         // from meter_begin
    uint64_t line;           // from recorder_add, or 0 if it is not recorded
    uint32_t kind;           // enum ftl_request_kind
    uint32_t status;         // enum ftl_status
};

struct task {
    // It comes first, so that a pointer to an operation is also one to its task.
    _Alignas(CACHE_LINE_BYTES) struct nand_operation operation;

    // A task is ready when it has no unmet need and its `ready_ns` has come.
    uint32_t unmet;
    uint16_t kind;         // enum task_kind
    uint16_t waiter_count; // of `waiters`

    // What a program gives back when it ends: see admission.h.
    uint32_t buffer_slots, gc_units;

    uint64_t ready_ns;  // it may not start before this time
    task_ticket ticket; // names this use of the task's memory
    struct task *next;  // in the pool's list of unused tasks, or in a list of ready ones

    // Nothing waits for a command and it is no operation, so its own fields can share this memory.
    union {
        struct {
            struct task *waiters[TASK_WAITERS]; // the tasks that need this one to end
            struct task *next_in_block;         // the next program or erase of the same block
            task_ticket source;   // of a program: the last read that fetches its survivors
            bool follows_program; // of a read: its page's program had not ended when it was issued
        };
        struct task_command command;
    };
};

_Static_assert(sizeof(struct task) == 2 * CACHE_LINE_BYTES, "task_prefetch fetches two lines");

// Brings a task into the processor's cache. `task` may be NULL.
static ALWAYS_INLINE void task_prefetch(const struct task *task)
{
    if (!task)
        return;
    __builtin_prefetch(task, 1);
    __builtin_prefetch((const char *)task + CACHE_LINE_BYTES, 1);
}

// The memory of all tasks. It grows in chunks, so a task never moves. A zeroed pool is empty.
//
// While few tasks are in use, the last to end is the first to be used again, since it is still in
// the processor's cache. Unpaced GC can have far more in use than the cache holds, and they end in
// no useful order. Such tasks are not listed as they end. A later search finds them in the order of
// their addresses, which lets the processor fetch them ahead.
struct task_pool {
    struct task **chunks; // each is an array of tasks
    uint32_t chunk_count; // of `chunks`
    uint32_t next_chunk;  // where the search for unused tasks goes on
    uint32_t in_use;      // tasks that have been taken and have not ended
    struct task *unused;  // a list of some of the unused tasks
};

// Puts at least one task on the list `unused`, which must be empty.
NOT_INLINE void task_pool_refill(struct task_pool *pool);
void task_pool_free(struct task_pool *pool);

static inline uint32_t task_pool_size(const struct task_pool *pool)
{
    return pool->chunk_count << TASK_CHUNK_BITS;
}

static inline struct task *task_numbered(const struct task_pool *pool, uint32_t number)
{
    return &pool->chunks[number >> TASK_CHUNK_BITS][number % (1U << TASK_CHUNK_BITS)];
}

// Makes a held task.
static inline struct task *task_make(struct task_pool *pool, enum task_kind kind)
{
    if (!pool->unused)
        task_pool_refill(pool);
    struct task *task = pool->unused;
    pool->unused = task->next;
    task_prefetch(pool->unused);
    pool->in_use++;
    task->unmet = 1;
    task->kind = kind;
    task->waiter_count = 0;
    task->ready_ns = 0;
    task->buffer_slots = task->gc_units = 0;
    return task;
}

// Frees a task without telling its waiters. Its ticket then finds nothing.
static inline void task_discard(struct task_pool *pool, struct task *task)
{
    task->kind = TASK_UNUSED;
    task->ticket = (task->ticket + (1ULL << TASK_NUMBER_BITS)) & INT64_MAX;
    if (pool->in_use-- > CACHED_TASKS)
        return;
    task->next = pool->unused;
    pool->unused = task;
}

// The task with this ticket, or NULL if it has ended or the ticket is 0.
static inline struct task *task_find(const struct task_pool *pool, task_ticket ticket)
{
    struct task *task = ticket ? task_numbered(pool, ticket % (1U << TASK_NUMBER_BITS)) : NULL;
    return task && task->ticket == ticket ? task : NULL;
}

static inline task_ticket task_ticket_of(const struct task *task)
{
    return task ? task->ticket : 0;
}

// The slow path of task_wait_for.
NOT_INLINE void task_add_relayed_waiter(struct task_pool *pool, struct task *needed,
                                        struct task *waiter);

// Makes `waiter` wait for `needed` to end. `waiter` must not be ready yet. If `needed` is NULL
// there is nothing to wait for, and `waiter` may then be NULL too.
static inline void task_wait_for(struct task_pool *pool, struct task *waiter, struct task *needed)
{
    if (!needed)
        return;
    waiter->unmet++;
    if (needed->waiter_count < TASK_WAITERS)
        needed->waiters[needed->waiter_count++] = waiter;
    else
        task_add_relayed_waiter(pool, needed, waiter);
}
