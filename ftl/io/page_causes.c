// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/page_causes.h"

#include "common/check.h"
#include "common/inlining.h"

#include <string.h>

NOT_INLINE void page_causes_add_part(struct page_causes *causes, uint32_t slot, bool is_new,
                                     uint32_t start_bytes, uint32_t bytes)
{
    // A unit that the host has written whole, in this same page, stays all the host's.
    if (!is_new && causes->slots[slot] == CAUSE_HOST)
        return;
    if (is_new || causes->slots[slot] != CAUSE_READ_MODIFY_WRITE)
        memset(causes->host_sectors[slot], 0, sizeof causes->host_sectors[slot]);
    causes->slots[slot] = CAUSE_READ_MODIFY_WRITE;
    for (uint32_t at = start_bytes; at < start_bytes + bytes; at += SECTOR_BYTES)
        bitmap_set(causes->host_sectors[slot], at / SECTOR_BYTES);
}

NOT_INLINE uint32_t page_causes_host_bytes(const struct page_causes *causes, uint32_t slot)
{
    uint32_t sectors = 0;
    for (size_t word = 0; word < COUNT_OF(causes->host_sectors[slot]); word++)
        sectors += count_bits(causes->host_sectors[slot][word]);
    return sectors * SECTOR_BYTES;
}
