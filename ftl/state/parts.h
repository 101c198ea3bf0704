// SPDX-License-Identifier: GPL-2.0-or-later
// The parts of a drive in a state file. state.c has their order, and docs/reference/state-file.md
// their formats.
//
// To serialize is to save or to load: one function does both, so that the two cannot drift apart
// (see common/archive.h). `x = archive_below(archive, x, bound)` writes x when saving. When loading
// it reads x, and fails the archive unless x is below the bound. A file is untrusted, so every
// number that is used as an index must pass such a check.
//
// Files that users have saved fix the format of each part at each version. To change a format,
// raise its version in state.c, and go on reading the old one. A file of version 1 holds version 1
// of every part that it has.
#pragma once

#include "ftl/drive.h"

// What every part is given.
struct state_body {
    struct archive *archive;         // the file that is being saved or loaded
    struct ftl *ftl;                 // the drive
    const struct geometry *geometry; // its array's shape
    uint32_t version;                // of the part under way
    uint64_t length;  // in bytes, of the part being loaded; not set for a file of version 1
    uint64_t *placed; // a bit for each block that a free list or a superblock has named
    uint32_t *blocks; // scratch: the blocks of one superblock
};

typedef void state_part(struct state_body *body);

// media.c: NAND, and the tables that outlive a power cut.
state_part state_nand;
state_part state_free_blocks;
state_part state_closed_superblocks;
state_part state_slc_cache;
state_part state_zones;
state_part state_open_superblocks;
state_part state_trims; // on a load, it ends by rebuilding the map

// firmware.c: what the firmware has in its memory.
state_part state_clock;
state_part state_read_cache;
state_part state_mapping;
state_part state_meter;
state_part state_host_area;
state_part state_pacing;
state_part state_causes;
state_part state_spoiled;

// policies.c: the placement's own state and its records, and then for each role the policy's
// counters and, for a victim policy or a scheduler, its state.
state_part state_policy;
state_part state_records;
state_part state_placement_role;
state_part state_victim_role;
state_part state_scheduler_role;

// Whether the policy in that role has anything for the role's part. A policy with several roles is
// saved only under the first.
bool state_has_role(const struct ftl *ftl, enum policy_role role);

// version1.c: loads the whole body of a file of version 1.
state_part state_version1_load;
