// SPDX-License-Identifier: GPL-2.0-or-later
// How a drive's addresses are divided. The conventional part comes first, and the zones follow it.
// A zone spans `zone_bytes` of addresses, of which only the first `capacity_bytes` can be written,
// so a zoned drive can have more addresses than capacity.
#pragma once

#include "common/arithmetic.h"
#include "common/settings.h"

struct zoning {
    uint64_t conventional_bytes;         // on a drive without zones, its whole size
    uint64_t zone_bytes, capacity_bytes; // of one zone
    uint64_t count;                      // of zones
};

// Each zone takes a whole number of NAND blocks, and there are as many zones as the capacity beyond
// the conventional part has blocks for. This divides, so keep the result where speed matters.
static inline struct zoning zoning_of(const struct settings *settings)
{
    if (!settings->zoned)
        return (struct zoning){.conventional_bytes = settings->user_bytes};
    uint64_t conventional = min_u64(settings->conventional_bytes, settings->user_bytes);
    uint64_t capacity =
        settings->zone_capacity_bytes ? settings->zone_capacity_bytes : settings->zone_bytes;
    uint64_t block_bytes = settings->pages_per_block * settings->page_bytes;
    return (struct zoning){conventional, settings->zone_bytes, capacity,
                           (settings->user_bytes - conventional) / block_bytes /
                               divide_up(capacity, block_bytes)};
}

// Where a zone begins. For `count` it is the end of the drive's addresses.
static inline uint64_t zoning_start(const struct zoning *zoning, uint64_t zone)
{
    return zoning->conventional_bytes + zone * zoning->zone_bytes;
}

static inline uint64_t zoning_address_bytes(const struct zoning *zoning)
{
    return zoning_start(zoning, zoning->count);
}

// The zone of an address past the conventional part.
static inline uint32_t zoning_zone_at(const struct zoning *zoning, uint64_t offset_bytes)
{
    return (uint32_t)((offset_bytes - zoning->conventional_bytes) / zoning->zone_bytes);
}
