// SPDX-License-Identifier: GPL-2.0-or-later
// Latency by cause: where the time of each of the host's reads goes.
//
// A read of several pages ends when its last page has come, so that page's story is the read's.
// Each die has a clock for each kind of work, which runs while the die does that work. A page notes
// its die's clocks when it joins the queue, and again when the die takes it. The differences are
// what it waited behind.
#pragma once

#include "common/ring.h"
#include "ftl/insight/task_notes.h"
#include "ftl/stats/explanation.h"
#include "hw/nand/dies.h"

struct delay_meter {
    struct die_clocks *dies;
    struct task_notes notes;
    struct ring_queue joins;  // scratch, for the search from an operation to its commands
    uint64_t running_command; // the number that the meter will give the command being run
    struct delays buckets[LATENCY_BUCKETS];
};

void delay_meter_init(struct delay_meter *meter, struct arena *arena, uint32_t dies);
void delay_meter_free(struct delay_meter *meter);

// A read command passes these in order, and may leave out the second.

// It has arrived, and the controller will have decoded it at its `ready_ns`.
void delay_meter_begin(struct delay_meter *meter, const struct task *command, uint64_t number);
// All its data is in the controller, and now waits for the link.
void delay_meter_send(struct delay_meter *meter, const struct task *command, uint64_t now_ns);
// It has completed, and is to be counted.
void delay_meter_count(struct delay_meter *meter, const struct task *command, uint64_t now_ns);

void delay_meter_observe(struct delay_meter *meter, struct activity activity);
