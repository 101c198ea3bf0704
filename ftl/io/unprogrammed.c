// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/unprogrammed.h"

#include "common/bitmap.h"

void unprogrammed_init(struct unprogrammed *log, struct arena *arena, struct nand *nand,
                       const struct task_pool *tasks, uint32_t logical_units)
{
    *log = (struct unprogrammed){
        .nand = nand, .tasks = tasks, .units_most = nand_units_aside_most(nand)};
    if (!nand->settings->power_loss_protection)
        log->is_settled = ARENA_NEW(arena, uint64_t, bitmap_words(logical_units));
}

void unprogrammed_free(struct unprogrammed *log)
{
    ring_free(&log->units);
}

// The log is full only if more than the whole drive's data is waiting for the write buffer. Its
// oldest writes are then treated as programmed.
void unprogrammed_add(struct unprogrammed *log, struct replaced_unit replaced)
{
    *RING_PUSH(&log->units, replaced_unit) = replaced;
    for (; ring_count(&log->units) > 0; log->units.head++) {
        const struct replaced_unit *oldest = RING_FIRST(&log->units, replaced_unit);
        if (task_find(log->tasks, oldest->program) && ring_count(&log->units) <= log->units_most)
            break;
        nand_release(log->nand, oldest->handle);
    }
}

void unprogrammed_undo(struct unprogrammed *log,
                       void (*undo)(void *context, struct replaced_unit replaced), void *context)
{
    struct ring_queue *units = &log->units;
    for (uint64_t position = units->tail; position-- > units->head;) {
        struct replaced_unit each = *RING_AT(units, replaced_unit, position);
        if (!task_find(log->tasks, each.program))
            bitmap_set(log->is_settled, each.unit);
        if (bitmap_test(log->is_settled, each.unit))
            nand_release(log->nand, each.handle);
        else
            undo(context, each);
    }
    for (; ring_count(units) > 0; units->head++)
        bitmap_clear(log->is_settled, RING_FIRST(units, replaced_unit)->unit);
}

uint64_t unprogrammed_handles(const struct unprogrammed *log)
{
    uint64_t count = 0;
    for (uint64_t position = log->units.head; position < log->units.tail; position++)
        count += RING_AT(&log->units, replaced_unit, position)->handle != ZERO_HANDLE;
    return count;
}
