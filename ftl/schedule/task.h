// SPDX-License-Identifier: GPL-2.0-or-later
// A task is something that takes the drive's time, or that waits for things which do. The firmware
// changes its tables at once when a command comes, and leaves tasks behind that say what NAND must
// do and in what order. A task only ever waits for what was decided before it, so none waits for
// ever.
#pragma once

#include "common/inlining.h"
#include "hw/nand/operation.h"

#include <stdbool.h>
#include <stddef.h>

enum task_kind {
    TASK_UNUSED,
    TASK_OPERATION, // goes to its die once it is ready, and ends when the die has done it
    TASK_JOIN,      // ends as soon as it is ready, so that one task can stand for many
    TASK_GATHER,    // a join that holds operations which become ready together, chained from
                    // `operation.next`
    TASK_COMMAND,   // of the host: goes back to commands.c once it is ready
};

// Names a task for longer than a pointer may be kept. It finds nothing once the task has ended.
// Zero is no task's ticket, and the highest bit is always clear.
typedef uint64_t task_ticket;

enum {
    TASK_WAITERS = 3,
    TASK_NUMBER_BITS = 28, // of a ticket; the others count how often that task's memory was used
    TASK_CHUNK_BITS = 8,
    CACHE_LINE_BYTES = 64,
    CACHED_TASKS = 2048, // so many fit in the processor's cache
};

// What commands.c must remember of a command until it completes.
struct task_command {
    uint64_t tag;
    uint64_t arrival_ns;
    uint64_t outbound_bytes; // still to cross the link
    uint64_t number;         // among all commands, for the meter
    uint64_t line;           // its place in the recording plus one, or 0
    uint32_t kind;           // enum ftl_request_kind
    uint32_t status;         // enum ftl_status
};

struct task {
    _Alignas(CACHE_LINE_BYTES) struct nand_operation
        operation; // first, so that an operation leads back to its task

    // A task is ready when nothing that it needs is unmet and `ready_ns` has come.
    uint32_t unmet;
    uint16_t kind; // enum task_kind
    uint16_t waiter_count;

    // What a program gives back when it ends: see admission.h.
    uint32_t buffer_slots, gc_units;

    uint64_t ready_ns;
    task_ticket ticket;
    struct task *next; // in the list of unused tasks, or of those that are ready

    // Nothing waits for a command, so it can use the same memory.
    union {
        struct {
            struct task *waiters[TASK_WAITERS];
            struct task *next_in_block; // the program or the erase that follows this one there
            task_ticket source;         // the last read that brings a program's survivors
            bool follows_program; // a read whose page was not yet programmed when it was issued
        };
        struct task_command command;
    };
};

_Static_assert(sizeof(struct task) == 2 * CACHE_LINE_BYTES, "task_prefetch fetches two lines");

// It may be NULL.
static ALWAYS_INLINE void task_prefetch(const struct task *task)
{
    if (!task)
        return;
    __builtin_prefetch(task, 1);
    __builtin_prefetch((const char *)task + CACHE_LINE_BYTES, 1);
}

// Tasks never move, and their memory is used again. It starts zeroed.
//
// While few are in use, the last to end is the first to be used again, since it is still in the
// processor's cache. Unpaced GC can have far more in use than the cache holds, and they end in no
// order. Those are not listed as they end, but found later in the order of their addresses, which
// lets the processor fetch them ahead.
struct task_pool {
    struct task **chunks;
    uint32_t chunk_count;
    uint32_t next_chunk; // where the search for unused tasks goes on
    uint32_t in_use;
    struct task *unused; // a list of some of them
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

// The new task is held: it has one unmet need, which schedule_release meets.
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

static inline void task_discard(struct task_pool *pool, struct task *task)
{
    task->kind = TASK_UNUSED;
    task->ticket = (task->ticket + (1ULL << TASK_NUMBER_BITS)) & INT64_MAX;
    if (pool->in_use-- > CACHED_TASKS)
        return;
    task->next = pool->unused;
    pool->unused = task;
}

// NULL if it has ended.
static inline struct task *task_find(const struct task_pool *pool, task_ticket ticket)
{
    struct task *task = ticket ? task_numbered(pool, ticket % (1U << TASK_NUMBER_BITS)) : NULL;
    return task && task->ticket == ticket ? task : NULL;
}

static inline task_ticket task_ticket_of(const struct task *task)
{
    return task ? task->ticket : 0;
}

NOT_INLINE void task_add_relayed_waiter(struct task_pool *pool, struct task *needed,
                                        struct task *waiter);

// `waiter` must not be ready yet. `needed` may be NULL, which stands for nothing to wait for.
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
