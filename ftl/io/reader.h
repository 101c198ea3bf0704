// SPDX-License-Identifier: GPL-2.0-or-later
// What it costs to fetch units: from the write buffer, the read cache or NAND.
#pragma once

#include "common/lru.h"
#include "ftl/io/writer.h"

struct reader {
    struct writer *writer;
    struct lru cache; // pages read whole; the value is when the page arrived
    bool partial;     // only the sectors wanted cross the channel
};

void reader_init(struct reader *reader, struct arena *arena, struct writer *writer);

// Units of one request that share a page are read together, if they are no further apart than this
// many pages.
enum {
    BATCH_PAGES = 16
};

struct read_batch {
    bool for_host;
    bool uncorrectable;
    uint64_t end_ns; // of every page read so far
    unsigned count;
    struct wanted_page {
        struct page_address at;
        uint32_t sectors;
        uint64_t ready_ns;
    } pages[BATCH_PAGES];
};

static inline void read_batch_start(struct read_batch *batch, bool for_host, uint64_t now_ns)
{
    batch->for_host = for_host;
    batch->uncorrectable = false;
    batch->end_ns = now_ns;
    batch->count = 0;
}

// Asks for `bytes` of a mapped unit, whose address is known at `ready_ns`.
void reader_add(struct reader *reader, struct read_batch *batch, physical_unit place,
                uint32_t bytes, uint64_t ready_ns);

// Reads what has been asked for. It must be called before anything moves those units.
void reader_finish(struct reader *reader, struct read_batch *batch);

// One whole unit, for the firmware's own use. Returns when it has arrived.
uint64_t reader_fetch(struct reader *reader, physical_unit place, uint64_t ready_ns);
