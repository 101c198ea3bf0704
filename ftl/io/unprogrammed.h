// SPDX-License-Identifier: GPL-2.0-or-later
// The host's writes whose programs have not ended, on a drive without power-loss protection.
//
// The array takes a page's contents at once, though its program may end much later. So that a power
// cut in between can take those writes back, each keeps here the bytes that it replaced.
#pragma once

#include "common/ring.h"
#include "ftl/schedule/task.h"
#include "hw/nand/nand.h"

struct replaced_unit {
    logical_unit unit;
    store_handle handle; // its bytes before the write
    bool held_data;      // false if it was unmapped
    task_ticket program;
};

struct unprogrammed {
    struct nand *nand;
    const struct task_pool *tasks;
    struct ring_queue units; // of struct replaced_unit, in the order of the writes
    uint32_t units_most;
    uint64_t *is_settled; // scratch: a bit for each logical unit
};

void unprogrammed_init(struct unprogrammed *log, struct arena *arena, struct nand *nand,
                       const struct task_pool *tasks, uint32_t logical_units);
void unprogrammed_free(struct unprogrammed *log);

// Takes over the handle.
void unprogrammed_add(struct unprogrammed *log, struct replaced_unit replaced);

// Empties the log. Calls `undo`, from the newest to the oldest, for each write that a cut at this
// moment loses; `undo` takes over the handle. A write whose program has not ended is not lost if
// that of a later write to its unit has.
void unprogrammed_undo(struct unprogrammed *log,
                       void (*undo)(void *context, struct replaced_unit replaced), void *context);

// The handles that the log holds.
uint64_t unprogrammed_handles(const struct unprogrammed *log);
