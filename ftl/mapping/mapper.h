// SPDX-License-Identifier: GPL-2.0-or-later
// The mappings, behind one table of calls. All keep their entries in the page map of map.h. A
// mapping decides where a unit may go, and what it costs to get at an entry.
#pragma once

#include "ftl/gc/gc.h"
#include "ftl/io/reader.h"
#include "ftl/zones/zones.h"

enum map_use {
    MAP_READ,
    MAP_WRITE,
    MAP_TRIM
};

// The parts of a drive that a mapping works with.
struct mapper {
    const struct mapper_kind *kind;
    struct map *map;
    struct superblocks *superblocks;
    struct writer *writer;
    struct reader *reader;
    struct policy *placement;
    struct gc *gc;
    struct zones *zones;
    struct schedule *schedule;
    struct drive_counters *counters;
    void *state; // the mapping's own struct, of `state_bytes`
};

struct mapper_kind {
    size_t state_bytes;

    // Adds all of the drive's streams.
    void (*lay_out)(struct layout *layout);

    // Chooses the stream of a unit of the host's, and sees that it has room. False if the drive
    // cannot write.
    bool (*prepare)(struct mapper *mapper, struct ssdlab_request *placing, unsigned *stream);

    // Brings the mapping's own tables back to order after a power cut, once the map is rebuilt.
    void (*recover)(struct mapper *mapper);

    // The rest may be NULL.

    // Refuses the settings that it rules out.
    bool (*check)(const struct settings *settings, struct problem *problem);
    void (*init)(struct mapper *mapper, struct arena *arena);
    // Brings the entries of these units to hand. Returns what must be waited for, or NULL.
    struct task *(*look_up)(struct mapper *mapper, logical_unit first, logical_unit last,
                            enum map_use use);
    // Does the work that a write has left behind.
    void (*settle)(struct mapper *mapper);
    void (*serialize)(struct mapper *mapper, struct archive *archive);
};

extern const struct mapper_kind page_mapper, dftl_mapper, hybrid_mapper, zoned_mapper;

const struct mapper_kind *mapper_kind_of(const struct settings *settings);
