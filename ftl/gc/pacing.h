// SPDX-License-Identifier: GPL-2.0-or-later
// Pacing: how many blocks GC should free ahead of need, and how fast. These functions only look at
// the drive, and change nothing.
//
// There are two watermarks of free blocks. The low one is the reserve: a write that would take from
// it waits while GC finishes whole victims. The high one is the reserve plus a superblock for each
// stream that is about to fill its open one. Between the two, GC moves a stripe for every so many
// units that the host writes. Counting host units, and not time, keeps write amplification
// independent of timing.
#pragma once

#include "ftl/gc/relocator.h"

struct pacing_need {
    uint32_t high_blocks;  // the high watermark
    uint32_t width_dies;   // of the next superblock that a write will need; 0 if none will soon
    uint64_t within_units; // host units until a write needs a superblock that is not yet free
};

struct pacing_need pacing_need(const struct writer *writer);

// The units that are neither live nor free: all that GC could ever gain.
uint64_t pacing_dead_units(const struct writer *writer);

// The host units over which the relocator's new job should be spread.
uint64_t pacing_budget_units(const struct relocator *relocator, struct pacing_need need);

// The share of a victim that is dead when greedy GC takes it, under uniform writes to a drive as
// full as this one.
double pacing_uniform_gain(const struct writer *writer);
