// SPDX-License-Identifier: GPL-2.0-or-later
// A placement policy chooses the stream of each unit. It is one file here and one row of table.c.
//
// All of a policy's state lies in `records` and `state`. They start as zeros, go into the state
// file, and are zeros again after a power cut. A state file is untrusted: no value in them may
// make a policy index out of bounds, divide by zero or loop.
#pragma once

#include "common/archive.h"
#include "common/arena.h"
#include "ftl/blocks/superblock.h"

struct placement {
    const struct placement_policy *policy;
    const struct settings *settings;
    const struct layout *layout;
    const struct superblocks *superblocks; // the write clock, and each stream's size
    uint32_t user_units;

    uint32_t *records; // one for each `record_units` of the layout
    uint32_t record_count;
    struct divisor record_units;

    void *state; // the policy's own struct, of `state_bytes`

    uint64_t (*lifetimes)[LIFETIME_CLASSES]; // counters, for a policy that predicts lifetimes
};

// A write or a trim of the host, at one of its units. Units come in order.
struct placement_request {
    logical_unit unit;
    logical_unit first_unit; // of the request
    uint32_t unit_count;     // of the request
    uint64_t offset_bytes;
    uint64_t length_bytes;
    uint32_t host_stream; // from 1; 0 for none
    uint64_t time_ns;     // runs at the drive's full speed during ageing, and with timing off
    physical_unit place;  // where the unit lies until now; NO_UNIT if it holds no data
};

struct placement_policy {
    const char *name;
    const char *help;
    const char *victim_policy; // what gc=auto means; NULL for greedy

    // Adds the streams, and says whether it needs records. The firmware may add its own after them,
    // for held-superblocks, wear levelling, the SLC cache and the map, so a victim or an old copy
    // can be of a stream past these.
    void (*lay_out)(struct layout *layout, const struct settings *settings);

    unsigned (*place_write)(struct placement *placement, const struct placement_request *request);

    // The rest may be NULL.

    // For survivors of the streams that say ASK_PLACEMENT.
    unsigned (*place_survivor)(struct placement *placement, logical_unit unit,
                               const struct superblock *victim);
    // A unit that holds data is about to be trimmed.
    void (*note_trim)(struct placement *placement, const struct placement_request *request);
    // GC is about to collect this superblock.
    void (*note_victim)(struct placement *placement, const struct superblock *victim);
    // For a layout that says `oracle`: fills the records from each unit's write rate, before any
    // write. They then outlive power cuts. False if it is out of memory.
    bool (*learn)(struct placement *placement, const float *write_rates);

    // For a policy with a struct of its own: its size, and a function that passes every field of it
    // to the archive, one by one. The order of those calls is the format, so the struct's layout in
    // memory never reaches a file. Raise `state_version` when a field is added or changes its
    // meaning, or when the records do; `version` is that of the file being read or written.
    size_t state_bytes;
    uint32_t state_version;
    void (*serialize)(struct archive *archive, void *state, uint32_t version);
};

extern const struct placement_policy *const placement_policies[];
extern const size_t placement_policy_count;

// NULL if there is none of that name.
const struct placement_policy *placement_policy_find(const char *name);

void placement_init(struct placement *placement, struct arena *arena,
                    const struct superblocks *superblocks, uint64_t (*lifetimes)[LIFETIME_CLASSES]);

// What a power cut does to it.
void placement_forget(struct placement *placement);

static inline uint32_t *placement_record(const struct placement *placement, logical_unit unit)
{
    return &placement->records[divisor_divide(placement->record_units, unit)];
}
