// SPDX-License-Identifier: GPL-2.0-or-later
// What the drive keeps for each zone. The table outlives a power cut.
//
// A zone's data lies in a chain of superblocks (see `earlier` in struct superblocks). While the
// zone is active, that is open or closed, it holds one of the writer's streams.
#pragma once

#include "common/zoning.h"
#include "ftl/ftl.h"
#include "ftl/io/writer.h"

#define NO_ZONE UINT32_MAX

struct zone {
    uint64_t written_bytes; // the write pointer, from the zone's start
    uint64_t written_at;    // by the write clock: when it was last written
    uint32_t superblock;    // the latest of its chain; in use only while it holds no stream
    uint8_t state;          // enum zone_state
    uint8_t stream;         // the stream that it holds while it is active, or else 0
    bool has_extension;     // the host has given it a descriptor extension
};

struct zones {
    struct zoning zoning;            // the sizes and the number of the zones
    const struct layout *layout;     // says which streams serve zones
    const struct settings *settings; // the drive's
    const struct nand *nand;         // the array that holds the zones' data
    struct superblocks *superblocks; // each zone is a chain of these
    struct writer *writer;           // writes to the active zones' streams
    struct schedule *schedule;       // the drive's clock and tasks
    struct drive_counters *counters; // the meter's, to which the zones' work is added

    struct zone *table;                          // by zone
    uint8_t (*extensions)[ZONE_EXTENSION_BYTES]; // by zone
    uint32_t holders[STREAMS_MOST];              // by stream: the zone that holds it, or NO_ZONE
    bool are_read_only;                          // the drive has worn out
};

// The latest superblock of a zone's chain, or NO_SUPERBLOCK.
static inline uint32_t zones_latest_superblock(const struct zones *zones, const struct zone *zone)
{
    return zone->stream ? zones->superblocks->latest[zone->stream] : zone->superblock;
}
