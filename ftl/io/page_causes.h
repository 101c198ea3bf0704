// SPDX-License-Identifier: GPL-2.0-or-later
// Why each unit of an open page is there, for the counters `nand_bytes_by_cause`. A slot is the
// place of one unit in a page.
//
// A page is counted only when it is programmed, and until then a unit in it can still be
// overwritten, which may change its cause. So the causes are kept here, beside the page.
//
// Nearly every unit is either a whole unit from the host, which needs no note at all, or a survivor
// of GC, which needs one bit. Only the others get a struct slot_mark. That keeps the cost out of
// the drive's innermost loops.
#pragma once

#include "common/inlining.h"
#include "ftl/stats/stats.h"
#include "hw/nand/geometry.h"

enum {
    UNIT_SECTORS_MOST = 512 // in the largest map-unit
};

// The cause of a unit that is neither a whole unit from the host nor a survivor of GC.
// CAUSE_READ_MODIFY_WRITE stands for a unit of which the host wrote only a part, and `host_sectors`
// then has a bit for each sector of that part.
struct slot_mark {
    enum program_cause cause;                      // why the unit is programmed
    uint64_t host_sectors[UNIT_SECTORS_MOST / 64]; // the sectors that the host wrote
};

struct page_causes {
    uint64_t moved;          // a bit for each slot that holds a survivor
    uint64_t marked;         // a bit for each slot whose mark is in use; it overrules `moved`
    struct slot_mark *marks; // by slot
};

static inline void page_causes_clear(struct page_causes *causes)
{
    causes->moved = causes->marked = 0;
}

enum program_cause page_causes_get(const struct page_causes *causes, uint32_t slot);

// Sets a slot's cause. With CAUSE_READ_MODIFY_WRITE, no sector counts as the host's yet.
void page_causes_set(struct page_causes *causes, uint32_t slot, enum program_cause cause);

// Notes that the host has written part of the unit in `slot`: `bytes` from `start_bytes` on.
// `is_new` says that this write is what brings the unit into the page.
void page_causes_add_part(struct page_causes *causes, uint32_t slot, bool is_new,
                          uint32_t start_bytes, uint32_t bytes);

// The bytes that the host wrote of a unit whose cause is CAUSE_READ_MODIFY_WRITE.
uint32_t page_causes_host_bytes(const struct page_causes *causes, uint32_t slot);

// The slow path of page_causes_count.
NOT_INLINE void page_causes_count_mixed(const struct page_causes *causes,
                                        const struct geometry *geometry, uint64_t *bytes_by_cause);

// Adds the bytes of a full page to `bytes_by_cause`, which has PROGRAM_CAUSES entries. `all_slots`
// has a bit for each slot of a page.
static inline void page_causes_count(const struct page_causes *causes,
                                     const struct geometry *geometry, uint64_t all_slots,
                                     uint64_t *bytes_by_cause)
{
    if (!causes->marked && causes->moved == all_slots)
        bytes_by_cause[CAUSE_GC] += geometry->page_bytes;
    else if (!causes->marked && !causes->moved)
        bytes_by_cause[CAUSE_HOST] += geometry->page_bytes;
    else
        page_causes_count_mixed(causes, geometry, bytes_by_cause);
}
