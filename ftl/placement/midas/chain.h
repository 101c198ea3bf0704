// SPDX-License-Identifier: GPL-2.0-or-later
// The model of MiDAS and its search: how many groups there should be, and how large.
//
// The groups form a chain. Group 0 takes the hot writes and group 1 the others. The survivors of
// each group move on to the next, and those of the last stay in it. Each group but the last is a
// queue of a fixed number of superblocks, so its size decides how long data stays there.
#pragma once

#include "ftl/placement/midas/intervals.h"

enum {
    CHAIN_GROUPS_MOST = 10
};

// What the model must know of the drive.
struct chain_drive {
    const struct survival *survival; // how long writes live
    double superblock_units;         // the size of a superblock
    double live_units;               // all the live data on the drive
    uint32_t superblocks;            // that the groups may share
    unsigned groups_most;            // the longest chain that the drive has streams for
    // The hot group as it was measured: its superblocks, its share of the writes, and the valid
    // ratio of its victims.
    uint32_t hot_size;
    double hot_writes, hot_valid; // both are from 0 to 1
};

struct chain {
    unsigned groups;                   // how many, with the hot group and the last
    uint32_t sizes[CHAIN_GROUPS_MOST]; // in superblocks, with the open one; the last has the rest
    double valid_ratios[CHAIN_GROUPS_MOST]; // of each group's victims, as predicted
    double wa; // the predicted write amplification; infinite if the sizes cannot work
};

// From `groups` and the sizes of all but the last, fills in the last size, the valid ratios and the
// WA.
void chain_predict(const struct chain_drive *drive, struct chain *chain);

// The chain with the lowest predicted WA that a greedy search finds.
struct chain chain_search(const struct chain_drive *drive);
