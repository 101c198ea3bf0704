// SPDX-License-Identifier: GPL-2.0-or-later
// How much GC should free ahead of need, and how fast. It only looks at the drive.
//
// There are two watermarks of free blocks. The low one is the reserve: a write that would take from
// it waits while GC finishes whole victims. The high one is the reserve, and a superblock more for
// each stream that is about to fill its own. Between them GC moves a stripe for every so many units
// that the host writes. Counting the host's units, and not time, keeps WA independent of timing.
#pragma once

#include "ftl/gc/relocator.h"

struct pacing_need {
    uint32_t high_blocks;  // the high watermark
    uint32_t width_dies;   // of the next superblock that a write will need; 0 if none will soon
    uint64_t within_units; // host units until a write needs a superblock that is not yet free
};

struct pacing_need pacing_need(const struct writer *writer);

// Units that hold neither live data nor room: all that GC could ever gain.
uint64_t pacing_dead_units(const struct writer *writer);

// The host units over which the relocator's new job should be spread.
uint64_t pacing_budget_units(const struct relocator *relocator, struct pacing_need need);

// The share of a victim that is dead when greedy GC takes it, under uniform writes to a drive as
// full as this one.
double pacing_uniform_gain(const struct writer *writer);
