// SPDX-License-Identifier: GPL-2.0-or-later
// The reader fetches units from wherever they are: the write buffer, the read cache or NAND.
//
// It deals only in time, counters and read faults. The bytes themselves come from the store,
// through writer_handle. For a request of several units, start a batch, add each unit and finish
// the batch, so that units in the same page share one NAND read.
#pragma once

#include "common/lru.h"
#include "ftl/schedule/schedule.h"
#include "hw/nand/nand.h"

struct reader {
    struct nand *nand;               // the array that is read
    struct schedule *schedule;       // times the reads
    struct drive_counters *counters; // the meter's, to which reads are added
    struct lru cache; // the read cache, of whole pages; a value is the ticket of the page's read
    bool partial;     // only the wanted sectors cross the channel, and not the whole page
};

void reader_init(struct reader *reader, struct arena *arena, struct nand *nand,
                 struct schedule *schedule, struct drive_counters *counters);

// A batch gathers this many pages. When another comes, the oldest is read.
enum {
    BATCH_PAGES = 16
};

#define NO_FAILURE UINT64_MAX

struct read_batch {
    enum work_class work;     // whom the reads are for
    struct task *needs;       // the reads wait for this, and it may be NULL
    struct task *waiter;      // a held task that waits for the reads; NULL with timing off
    uint64_t failed_position; // in the request, of the first uncorrectable page; or NO_FAILURE
    unsigned count;           // of `pages`
    struct wanted_page {
        struct page_address at; // where the page lies
        uint32_t sectors;       // wanted from this page
        uint64_t position;      // the byte in the request at which the first of those starts
    } pages[BATCH_PAGES];
};

void read_batch_start(struct reader *reader, struct read_batch *batch, enum work_class work,
                      struct task *needs, struct task *waiter);

// Asks for `bytes` of a mapped unit, which are at `position` in the request.
void reader_add(struct reader *reader, struct read_batch *batch, physical_unit place,
                uint32_t bytes, uint64_t position);

// Reads the pages that are left in the batch. Call it before anything can move those units.
void reader_finish(struct reader *reader, struct read_batch *batch);

// Reads one whole unit for the firmware's own use, after `needs`. Returns a task that ends when the
// unit has arrived and `needs` has ended, or NULL if there is nothing to wait for. `*failed` says
// whether the read was uncorrectable, which can happen only to a read made for the host.
struct task *reader_fetch(struct reader *reader, physical_unit place, enum work_class work,
                          struct task *needs, bool *failed);
