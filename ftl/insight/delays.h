// SPDX-License-Identifier: GPL-2.0-or-later
// Latency by cause: where the time of each of the host's reads goes.
//
// A read of several pages ends when its last page has arrived, so the read's time is split as that
// page's was. To split a page's wait, each die has a stopwatch for each kind of work, which runs
// while the die does that work. A page notes its die's stopwatches when it joins the die's queue,
// and again when the die starts to read it. The differences are the time that it waited behind each
// kind.
#pragma once

#include "common/ring.h"
#include "ftl/insight/task_notes.h"
#include "ftl/stats/explanation.h"
#include "hw/nand/dies.h"

struct delay_meter {
    struct die_clocks *dies;  // by die
    struct task_notes notes;  // for each read of a page, and each read command
    struct ring_queue joins;  // scratch, for the search from an operation to its commands
    uint64_t running_command; // the number that the meter will give the command being run
    struct delays buckets[LATENCY_BUCKETS]; // the result, by the bucket of the read's latency
};

void delay_meter_init(struct delay_meter *meter, struct arena *arena, uint32_t dies);
void delay_meter_free(struct delay_meter *meter);

// A read command passes these three calls in order, though it may leave out the second.

// The command has arrived, and the controller will have decoded it at its `ready_ns`. `number` is
// what meter_begin will give it.
void delay_meter_begin(struct delay_meter *meter, const struct task *command, uint64_t number);
// All its data is in the controller, and now waits for the link.
void delay_meter_send(struct delay_meter *meter, const struct task *command, uint64_t now_ns);
// It has completed, and is to be counted.
void delay_meter_count(struct delay_meter *meter, const struct task *command, uint64_t now_ns);

// To be told of every stage of every NAND operation.
void delay_meter_observe(struct delay_meter *meter, struct activity activity);
