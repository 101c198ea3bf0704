// SPDX-License-Identifier: GPL-2.0-or-later
// Fetches units from where they are: the write buffer, the read cache or NAND.
#pragma once

#include "common/lru.h"
#include "ftl/schedule/schedule.h"
#include "hw/nand/nand.h"

struct reader {
    struct nand *nand;
    struct schedule *schedule;
    struct drive_counters *counters;
    struct lru cache; // pages read whole; the value is the ticket of the read
    bool partial;     // only the sectors wanted cross the channel
};

void reader_init(struct reader *reader, struct arena *arena, struct nand *nand,
                 struct schedule *schedule, struct drive_counters *counters);

// Units of one request that share a page are read together, if they are no further apart than this
// many pages.
enum {
    BATCH_PAGES = 16
};

#define NO_FAILURE UINT64_MAX

struct read_batch {
    enum work_class work;
    struct task *needs;       // the reads wait for this, and it may be NULL
    struct task *waiter;      // this waits for them; it is held, or NULL with timing off
    uint64_t failed_position; // of the first uncorrectable page, or NO_FAILURE
    unsigned count;
    struct wanted_page {
        struct page_address at;
        uint32_t sectors;
        uint64_t position; // of the first of those, in the request
    } pages[BATCH_PAGES];
};

void read_batch_start(struct reader *reader, struct read_batch *batch, enum work_class work,
                      struct task *needs, struct task *waiter);

// Asks for `bytes` of a mapped unit, which are at `position` in the request.
void reader_add(struct reader *reader, struct read_batch *batch, physical_unit place,
                uint32_t bytes, uint64_t position);

// Reads what has been asked for. It must be called before anything moves those units.
void reader_finish(struct reader *reader, struct read_batch *batch);

// One whole unit, for the firmware's own use. Returns a task that ends when the unit has arrived
// and `needs` has ended, or NULL if there is nothing to wait for. Only a read for a host's write
// can fail.
struct task *reader_fetch(struct reader *reader, physical_unit place, enum work_class work,
                          struct task *needs, bool *failed);
