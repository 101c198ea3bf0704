// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/page_causes.h"

#include "common/bitmap.h"
#include "common/check.h"

enum program_cause page_causes_get(const struct page_causes *causes, uint32_t slot)
{
    if (bitmap_test(&causes->marked, slot))
        return causes->marks[slot].cause;
    return bitmap_test(&causes->moved, slot) ? CAUSE_GC : CAUSE_HOST;
}

NOT_INLINE void page_causes_set(struct page_causes *causes, uint32_t slot, enum program_cause cause)
{
    bitmap_clear(&causes->moved, slot);
    bitmap_clear(&causes->marked, slot);
    if (cause == CAUSE_GC) {
        bitmap_set(&causes->moved, slot);
    } else if (cause != CAUSE_HOST) {
        bitmap_set(&causes->marked, slot);
        causes->marks[slot] = (struct slot_mark){.cause = cause};
    }
}

void page_causes_add_part(struct page_causes *causes, uint32_t slot, bool is_new,
                          uint32_t start_bytes, uint32_t bytes)
{
    enum program_cause before = page_causes_get(causes, slot);
    // If the host has already written the whole unit into this page, all its bytes stay the host's.
    if (!is_new && before == CAUSE_HOST)
        return;
    if (before != CAUSE_READ_MODIFY_WRITE)
        page_causes_set(causes, slot, CAUSE_READ_MODIFY_WRITE);
    for (uint32_t at = start_bytes; at < start_bytes + bytes; at += SECTOR_BYTES)
        bitmap_set(causes->marks[slot].host_sectors, at / SECTOR_BYTES);
}

uint32_t page_causes_host_bytes(const struct page_causes *causes, uint32_t slot)
{
    const struct slot_mark *mark = &causes->marks[slot];
    uint32_t sectors = 0;
    for (size_t word = 0; word < COUNT_OF(mark->host_sectors); word++)
        sectors += count_bits(mark->host_sectors[word]);
    return sectors * SECTOR_BYTES;
}

void page_causes_count_mixed(const struct page_causes *causes, const struct geometry *geometry,
                             uint64_t *bytes_by_cause)
{
    uint32_t unit_bytes = geometry->unit_bytes;
    uint64_t moved_bytes = (uint64_t)count_bits(causes->moved & ~causes->marked) * unit_bytes;
    uint64_t host_bytes = geometry->page_bytes - moved_bytes;
    for (uint64_t left = causes->marked; left; left &= left - 1) {
        uint32_t slot = (uint32_t)__builtin_ctzll(left);
        enum program_cause cause = causes->marks[slot].cause;
        uint32_t bytes = cause == CAUSE_READ_MODIFY_WRITE
                             ? unit_bytes - page_causes_host_bytes(causes, slot)
                             : unit_bytes;
        bytes_by_cause[cause] += bytes;
        host_bytes -= bytes;
    }
    bytes_by_cause[CAUSE_GC] += moved_bytes;
    bytes_by_cause[CAUSE_HOST] += host_bytes;
}
