// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/spoiled.h"

#include <stdlib.h>

#include "common/bitmap.h"
#include "common/check.h"
#include "hw/nand/geometry.h"

void spoiled_prepare(struct spoiled *spoiled)
{
    if (!spoiled->marks)
        spoiled->marks = check_memory(calloc(bitmap_words(spoiled->sectors), sizeof(uint64_t)));
}

void spoiled_free(struct spoiled *spoiled)
{
    free(spoiled->marks);
    spoiled->marks = NULL;
}

void spoiled_mark(struct spoiled *spoiled, uint64_t offset_bytes, uint64_t length_bytes)
{
    spoiled_prepare(spoiled);
    for (uint64_t done = 0; done < length_bytes; done += SECTOR_BYTES)
        bitmap_set(spoiled->marks, (offset_bytes + done) / SECTOR_BYTES);
}

// The first marked sector in [sector, end), or `end`.
static uint64_t next_marked(const struct spoiled *spoiled, uint64_t sector, uint64_t end)
{
    while (sector < end && !bitmap_test(spoiled->marks, sector))
        sector += spoiled->marks[sector / 64] ? 1 : 64 - sector % 64;
    return min_u64(sector, end);
}

void spoiled_clear(struct spoiled *spoiled, uint64_t offset_bytes, uint64_t length_bytes)
{
    uint64_t end = (offset_bytes + length_bytes) / SECTOR_BYTES;
    for (uint64_t sector = next_marked(spoiled, offset_bytes / SECTOR_BYTES, end); sector < end;
         sector = next_marked(spoiled, sector + 1, end))
        bitmap_clear(spoiled->marks, sector);
}

uint64_t spoiled_find(const struct spoiled *spoiled, uint64_t offset_bytes, uint64_t length_bytes)
{
    return next_marked(spoiled, offset_bytes / SECTOR_BYTES,
                       (offset_bytes + length_bytes) / SECTOR_BYTES) *
               SECTOR_BYTES -
           offset_bytes;
}
