// SPDX-License-Identifier: GPL-2.0-or-later
// The bound on host data that waits for NAND. The buffer has a slot for each page; a page takes one
// with its first host unit and keeps it until its program ends. A write completes when it has room.
#pragma once

#include "common/arena.h"
#include "common/arithmetic.h"
#include "common/heap.h"

struct page_in_flight {
    uint32_t page_number;
    uint64_t end_ns;
};

struct write_buffer {
    uint32_t slots;   // 0: there is no buffer
    struct heap free; // for each slot that no open page holds, when it is free

    // Pages being programmed, which a read finds here. Indexed by a hash, with room to spare; the
    // rare page that loses its entry is read from NAND after its program.
    struct page_in_flight *in_flight;
    unsigned hash_shift;
};

static inline void write_buffer_init(struct write_buffer *buffer, struct arena *arena,
                                     uint32_t slots)
{
    unsigned hash_bits = floor_log2(max_u64(slots, 1)) + 5;
    *buffer = (struct write_buffer){
        .slots = slots,
        .free = {ARENA_NEW(arena, uint64_t, slots), slots},
        .in_flight = ARENA_NEW(arena, struct page_in_flight, (size_t)1 << hash_bits),
        .hash_shift = 32 - hash_bits,
    };
}

static inline struct page_in_flight *write_buffer_entry(const struct write_buffer *buffer,
                                                        uint32_t page_number)
{
    return &buffer->in_flight[page_number * 0x9e3779b1U >> buffer->hash_shift];
}

// Returns when the slot is free. There are more slots than open pages, so one is always to be had.
static inline uint64_t write_buffer_take(struct write_buffer *buffer)
{
    return heap_pop(&buffer->free);
}

static inline void write_buffer_give(struct write_buffer *buffer, uint32_t page_number,
                                     uint64_t end_ns)
{
    heap_push(&buffer->free, end_ns);
    *write_buffer_entry(buffer, page_number) = (struct page_in_flight){page_number, end_ns};
}

static inline bool write_buffer_holds(const struct write_buffer *buffer, uint32_t page_number,
                                      uint64_t now_ns)
{
    const struct page_in_flight *entry = write_buffer_entry(buffer, page_number);
    return entry->end_ns > now_ns && entry->page_number == page_number;
}
