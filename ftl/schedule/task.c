// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/schedule/task.h"

#include "common/check.h"

#include <stdlib.h>

static SELDOM void chunk_add(struct task_pool *pool)
{
    uint32_t first = task_pool_size(pool), count = 1U << TASK_CHUNK_BITS;
    struct task *chunk = check_memory(first < 1U << TASK_NUMBER_BITS
                                          ? aligned_alloc(CACHE_LINE_BYTES, count * sizeof *chunk)
                                          : NULL);
    // The table of chunks doubles whenever its length is a power of two.
    if ((pool->chunk_count & (pool->chunk_count - 1)) == 0)
        pool->chunks = check_memory(
            reallocarray(pool->chunks, 2 * (size_t)pool->chunk_count + 1, sizeof(void *)));
    pool->next_chunk = pool->chunk_count;
    pool->chunks[pool->chunk_count++] = chunk;
    for (uint32_t i = 0; i < count; i++)
        chunk[i] = (struct task){.ticket = 1ULL << TASK_NUMBER_BITS | (first + i)};
}

void task_pool_refill(struct task_pool *pool)
{
    // Keeping a quarter of the tasks unused keeps the search below short.
    if (pool->in_use >= task_pool_size(pool) / 4 * 3)
        chunk_add(pool);
    while (!pool->unused) {
        struct task *chunk = pool->chunks[pool->next_chunk];
        pool->next_chunk = (pool->next_chunk + 1) % pool->chunk_count;
        for (uint32_t i = 1U << TASK_CHUNK_BITS; i-- > 0;) {
            struct task *task = &chunk[i];
            if (task->kind != TASK_UNUSED)
                continue;
            task->next = pool->unused;
            pool->unused = task;
        }
    }
}

void task_pool_free(struct task_pool *pool)
{
    for (uint32_t i = 0; i < pool->chunk_count; i++)
        free(pool->chunks[i]);
    free(pool->chunks);
    *pool = (struct task_pool){0};
}

// A task has room for only TASK_WAITERS, which is nearly always enough. When it is not, a join
// takes the last waiter's place, and both that waiter and the new one wait for the join. The join
// is never released: its one unmet need now stands for `needed`.
void task_add_relayed_waiter(struct task_pool *pool, struct task *needed, struct task *waiter)
{
    struct task *relay = task_make(pool, TASK_JOIN);
    relay->waiters[0] = needed->waiters[TASK_WAITERS - 1];
    relay->waiters[1] = waiter;
    relay->waiter_count = 2;
    needed->waiters[TASK_WAITERS - 1] = relay;
}
