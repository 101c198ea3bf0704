// SPDX-License-Identifier: GPL-2.0-or-later
// The relocator moves the survivors out of victims, and then erases the victims. It has one job at
// a time, which may be for GC, for wear levelling or for folding the SLC cache.
//
// A job is one superblock, or with gc-unit=block one block from each of several planes. The caller
// builds it with relocator_add, and works it off with relocator_run, all at once or a few stripes
// at a time. A stripe is the same page of each of the job's blocks, so its reads go to different
// planes in parallel. On a drive whose superblocks are very narrow, it is several pages of each.
#pragma once

#include "ftl/gc/victim_index.h"
#include "ftl/io/writer.h"
#include "ftl/policy/policy.h"

struct relocator {
    const struct layout *layout;     // says where each stream's survivors go
    struct nand *nand;               // the array that holds the survivors
    struct superblocks *superblocks; // the victims are among these
    struct victim_index *index;      // the closed superblocks that are not yet victims
    struct writer *writer;           // writes the survivors
    struct policy *placement;        // the policy that is asked where survivors go
    struct schedule *schedule;       // times the job's reads and erases
    struct drive_counters *counters; // the meter's, to which the job's work is added

    // Is called for each unit that is moved, so that DFTL can update its map pages. May be NULL.
    void (*note_move)(void *context, logical_unit unit);
    void *note_context;   // the first argument of `note_move`
    struct task *watcher; // a command that waits for each erase from now on, or NULL

    uint32_t stripe_pages; // the pages of each block that one stripe covers

    // The job under way.
    uint32_t *victims;     // their ids
    uint32_t victim_count; // 0 if there is no job
    uint32_t page;         // the first page of its next stripe
    bool is_levelling;     // its victim was chosen to level wear

    struct victim_block *blocks; // of all its victims
    uint32_t block_count;        // of `blocks`
    struct stripe_page *stripe;  // scratch: the pages of one stripe that hold survivors
};

void relocator_init(struct relocator *relocator, struct arena *arena, struct victim_index *index,
                    struct writer *writer, struct policy *placement);

// Adds a closed superblock to a job that has not begun. A job has no more blocks than the widest
// stream, so that the reserve holds its survivors.
void relocator_add(struct relocator *relocator, uint32_t id);

static inline bool relocator_is_busy(const struct relocator *relocator)
{
    return relocator->victim_count > 0;
}

// The survivors that the job has yet to move.
static inline uint64_t relocator_units_left(const struct relocator *relocator)
{
    uint64_t units = 0;
    for (uint32_t i = 0; i < relocator->victim_count; i++)
        units += relocator->superblocks->table[relocator->victims[i]].valid_units;
    return units;
}

// What the rest of the job will do to writer_shared_room_units: the room that its survivors will
// take, and the room that erasing its victims will give.
struct room_change {
    uint64_t taken_units, gained_units; // by the survivors, and from the erases
};
struct room_change relocator_room_change(const struct relocator *relocator);

static inline uint64_t relocator_job_units(const struct relocator *relocator)
{
    return (uint64_t)relocator->block_count * relocator->nand->geometry.block_units.value;
}

// These two return false only if the power failed or a page had nowhere to go.

// Moves up to this many stripes. If no survivor is left it erases the victims, which ends the job.
bool relocator_run(struct relocator *relocator, uint32_t stripes);

// Erases closed superblocks that have no valid unit. They need not be the victims of a job.
bool relocator_erase(struct relocator *relocator, const uint32_t *ids, uint32_t count);

// Why the survivors of a victim of the job under way are moved.
static inline enum program_cause relocator_cause(const struct relocator *relocator,
                                                 const struct superblock *victim)
{
    if (layout_is_slc(relocator->layout, victim->stream))
        return CAUSE_FOLDING;
    return relocator->is_levelling ? CAUSE_WEAR_LEVELING : CAUSE_GC;
}
