// SPDX-License-Identifier: GPL-2.0-or-later
// What garbage collection works on: the choice of victims, and the jobs that are made of them.
//
// A job is a set of superblocks that the relocator empties together. It comes from the victim
// policy, from wear levelling or from folding the SLC cache. gc.c decides when one is wanted.
#pragma once

#include "ftl/gc/state.h"

// What a new job is for.
struct gc_goal {
    struct victim_filter filter; // limits the victims; at least one superblock must pass it
    uint32_t free_blocks;        // how many the drive should have
    bool is_optional;  // no write waits for it, so it is not started if nothing is to be gained
    double least_gain; // a victim with a smaller share of dead units is left alone
};

// Whether collecting the emptiest superblock that passes the filter would free more units than
// padding can waste.
bool gc_has_gain(struct gc *gc, struct victim_filter filter);

// A filter for victims that have a block on the plane with the fewest free blocks. It is NO_FILTER
// if the free blocks are spread well enough, or if no such victim has anything to gain.
struct victim_filter gc_needy_plane_filter(struct gc *gc, uint32_t width_dies);

// Gives the idle relocator a job. Folding comes first, if it frees blocks. When room is tight, the
// emptiest superblock is taken without asking the policy. An optional goal may find no victim, and
// the relocator then stays idle.
void gc_job_start(struct gc *gc, struct gc_goal goal);

// Gives the idle relocator the oldest superblock of the SLC cache to fold. False if room is tight
// and an ordinary victim has fewer survivors, since that one must then go first.
bool gc_fold_start(struct gc *gc);

// Gives the idle relocator a job of wear levelling. False if none is wanted.
bool gc_levelling_start(struct gc *gc);

// The next four return false only if the power has failed or the drive has turned read-only.

// Moves up to this many stripes of the job under way.
bool gc_job_run(struct gc *gc, uint32_t stripes);

// Finishes the job under way, and the levelling that follows it.
bool gc_job_finish(struct gc *gc);

// Finishes the job under way, or else starts one and finishes that.
bool gc_collect(struct gc *gc, struct victim_filter filter, uint32_t free_blocks);

// The same while a write waits, which the statistics count as forced.
bool gc_collect_forced(struct gc *gc, struct victim_filter filter, uint32_t free_blocks);

// For the hybrid map, which frees superblocks by its own merges: returns the victim policy's choice
// among the superblocks that pass the filter, and counts it as a victim. At least one must pass.
uint32_t gc_choose_for_merge(struct gc *gc, struct victim_filter filter);
