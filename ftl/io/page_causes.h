// SPDX-License-Identifier: GPL-2.0-or-later
// Why each unit of an open page is there. A page is counted only when it is programmed, and until
// then a unit in it can still be overwritten. So the causes wait here, beside the page.
#pragma once

#include "common/bitmap.h"
#include "ftl/stats/stats.h"
#include "hw/nand/geometry.h"

enum {
    UNIT_SECTORS_MOST = 512 // in the largest map-unit
};

struct page_causes {
    // An enum program_cause for each unit. CAUSE_READ_MODIFY_WRITE marks a unit of which the host
    // wrote a part: `host_sectors` then has a bit for each sector of that part.
    uint8_t slots[PAGE_UNITS_MOST];
    uint64_t host_sectors[PAGE_UNITS_MOST][UNIT_SECTORS_MOST / 64];
};

// The host has written so many bytes of the unit in `slot`, from `start_bytes` on, which is not all
// of it. `is_new` says that the unit has only now come into this page.
void page_causes_add_part(struct page_causes *causes, uint32_t slot, bool is_new,
                          uint32_t start_bytes, uint32_t bytes);

// The bytes that the host wrote of such a unit.
uint32_t page_causes_host_bytes(const struct page_causes *causes, uint32_t slot);

// Adds a full page to the counts, of which there is one for each cause.
static inline void page_causes_count(const struct page_causes *causes,
                                     const struct geometry *geometry, uint64_t *bytes_by_cause)
{
    uint32_t unit_bytes = geometry->unit_bytes, page_units = geometry->page_units.value;
    for (uint32_t slot = 0; slot < page_units; slot++) {
        unsigned cause = causes->slots[slot];
        bytes_by_cause[cause] += unit_bytes;
        if (cause == CAUSE_READ_MODIFY_WRITE) {
            uint32_t host_bytes = page_causes_host_bytes(causes, slot);
            bytes_by_cause[cause] -= host_bytes;
            bytes_by_cause[CAUSE_HOST] += host_bytes;
        }
    }
}
