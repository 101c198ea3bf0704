// SPDX-License-Identifier: GPL-2.0-or-later
// An undo log of the host's writes whose programs have not ended. Only a drive without power-loss
// protection uses it.
//
// The array stores a page's contents as soon as the firmware issues the program, though in the
// drive's time that program may end much later. A power cut in between must lose those writes. So
// each write keeps here the bytes that it replaced, until its program has ended.
#pragma once

#include "common/ring.h"
#include "ftl/schedule/task.h"
#include "hw/nand/nand.h"

struct replaced_unit {
    logical_unit unit;   // that the write replaced
    store_handle handle; // its bytes before the write
    bool held_data;      // false if it was unmapped
    task_ticket program; // the program of the page that the write went to
};

struct unprogrammed {
    struct nand *nand;             // the array, whose store keeps the replaced bytes
    const struct task_pool *tasks; // tells whether a program has ended
    struct ring_queue units;       // of struct replaced_unit, in the order of the writes
    uint32_t units_most;           // the most entries that the store has room for
    uint64_t *is_settled; // scratch, by logical unit: a later write to it has been programmed
};

void unprogrammed_init(struct unprogrammed *log, struct arena *arena, struct nand *nand,
                       const struct task_pool *tasks, uint32_t logical_units);
void unprogrammed_free(struct unprogrammed *log);

// Logs a write, and takes over its handle. It also drops the oldest entries whose programs have
// ended.
void unprogrammed_add(struct unprogrammed *log, struct replaced_unit replaced);

// Empties the log. It calls `undo` for each write that a power cut at this moment loses, from the
// newest to the oldest, and `undo` takes over the handle. A write is not undone if its own program
// has ended, or if that of a later write to the same unit has.
void unprogrammed_undo(struct unprogrammed *log,
                       void (*undo)(void *context, struct replaced_unit replaced), void *context);

// How many of the store's handles the log holds, for ftl_verify.
uint64_t unprogrammed_handles(const struct unprogrammed *log);
