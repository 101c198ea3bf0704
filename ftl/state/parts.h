// SPDX-License-Identifier: GPL-2.0-or-later
// The parts of a drive in a state file. Each function runs in both directions, and a load takes
// them in the order given here. docs/state-file.md has the formats.
//
// Released files fix the format of each part at each version. To change one, raise its version in
// state.c, and go on reading the old one: a file of version 1 holds version 1 of every part.
#pragma once

#include "ftl/drive.h"

struct state_body {
    struct archive *archive;
    struct ftl *ftl;
    const struct geometry *geometry;
    uint32_t version; // of the part under way
    uint64_t length;  // of the part that is being loaded, from version 2 of the file on
    uint64_t *placed; // a bit for each block that a list or a superblock has named
    uint32_t *blocks; // scratch: those of one superblock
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

// policies.c: the first two follow state_clock, and the others come last.
state_part state_policy;
state_part state_records;
state_part state_placement_role;
state_part state_victim_role;
state_part state_scheduler_role;

// Whether the policy in that role has anything for its part.
bool state_has_role(const struct ftl *ftl, enum policy_role role);
