// SPDX-License-Identifier: GPL-2.0-or-later
// The mapping schemes (page, DFTL, hybrid and zoned), behind one table of calls.
//
// All of them keep their entries in the page map of map.h. What a scheme decides is which streams
// the drive has, where a unit may go, and what it costs to get at a map entry.
#pragma once

#include "ftl/gc/gc.h"
#include "ftl/io/reader.h"
#include "ftl/zones/zones.h"

enum map_use {
    MAP_READ,
    MAP_WRITE,
    MAP_TRIM
};

// A drive's mapping scheme, and the parts of the drive that it works with.
struct mapper {
    const struct mapper_kind *kind;  // the scheme's functions
    const struct layout *layout;     // the streams
    const struct geometry *geometry; // the array's shape
    struct map *map;                 // logical unit to physical unit
    struct superblocks *superblocks; // the blocks: free, open and closed
    struct writer *writer;           // puts units into the streams' open pages
    struct reader *reader;           // reads pages
    struct policy *placement;        // the policy that chooses streams
    struct gc *gc;                   // makes room for writes
    struct zones *zones;             // used only by the zoned scheme
    struct schedule *schedule;       // the drive's clock and tasks
    struct drive_counters *counters; // the meter's, to which the scheme's work is added
    void *state;                     // the scheme's own struct, of `state_bytes`; zero at first
};

struct mapper_kind {
    size_t state_bytes; // the size of the scheme's own struct

    // Adds all of the drive's streams.
    void (*lay_out)(struct layout *layout);

    // Chooses the stream for the host's unit `placing->unit`, and sees that the stream has room, by
    // GC or by merges. False if the drive cannot write.
    bool (*prepare)(struct mapper *mapper, struct ssdlab_request *placing, unsigned *stream);

    // Puts the scheme's own tables in order after a power cut, once the map has been rebuilt.
    void (*recover)(struct mapper *mapper);

    // The rest may be NULL.

    // Refuses the settings that the scheme cannot work with.
    bool (*check)(const struct settings *settings, struct problem *problem);
    // Sets up `state`.
    void (*init)(struct mapper *mapper, struct arena *arena);
    // Fetches the map entries of the units from `first` to `last`, inclusive. Returns a task that
    // ends when they are in memory, or NULL if there is nothing to wait for.
    struct task *(*look_up)(struct mapper *mapper, logical_unit first, logical_unit last,
                            enum map_use use);
    // Is called after each write request, for the work that it has left behind.
    void (*settle)(struct mapper *mapper);
    // Saves or loads `state`.
    void (*serialize)(struct mapper *mapper, struct archive *archive);
};

extern const struct mapper_kind page_mapper, dftl_mapper, hybrid_mapper, zoned_mapper;

const struct mapper_kind *mapper_kind_of(const struct settings *settings);
