// SPDX-License-Identifier: GPL-2.0-or-later
// What the drive keeps of each zone. The table lies in the system area, and outlives a power cut.
#pragma once

#include "common/zoning.h"
#include "ftl/ftl.h"
#include "ftl/io/writer.h"

#define NO_ZONE UINT32_MAX

struct zone {
    uint64_t written_bytes; // the write pointer, from the zone's start
    uint64_t written_at; // by the write clock; the open zone that has waited longest closes first
    uint32_t superblock; // the latest of its chain, while it holds no stream
    uint8_t state;       // enum zone_state
    uint8_t stream;      // 0 unless it holds one, as each active zone does
    bool has_extension;
};

struct zones {
    struct zoning zoning;
    struct writer *writer;
    struct zone *table;
    uint8_t (*extensions)[ZONE_EXTENSION_BYTES]; // by zone
    uint32_t holders[STREAMS_MOST];              // by stream: its zone, or NO_ZONE
    bool are_read_only;                          // the drive has worn out
};

// The latest superblock of a zone's chain, or NO_SUPERBLOCK.
static inline uint32_t zones_latest_superblock(const struct zones *zones, const struct zone *zone)
{
    return zone->stream ? zones->writer->superblocks->latest[zone->stream] : zone->superblock;
}
