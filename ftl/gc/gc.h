// SPDX-License-Identifier: GPL-2.0-or-later
// Garbage collection and wear levelling: when to collect, and moving a victim's survivors.
#pragma once

#include "ftl/gc/victim/victim.h"
#include "ftl/io/writer.h"

struct gc {
    struct writer *writer;
    struct superblocks *superblocks;
    struct placement *placement;
    struct victim_index index;
    const struct victim_policy *policy;
    struct random random;
    uint64_t *valid_ratios; // counters: VALID_RATIO_BUCKETS of them

    // Hears of each unit that GC moves. May be NULL.
    void (*note_move)(void *context, logical_unit unit);
    void *note_context;

    uint32_t interrupted;    // the victim that a power cut left half moved, or NO_SUPERBLOCK
    bool is_levelling;       // the victim under way was chosen to level wear
    uint64_t victims_to_ban; // until Ban's levelling takes a random one
    bool frees_unevenly;     // a victim may have no block on some dies
    uint32_t die_reserve;    // free blocks to keep on each die, so that GC can write at full width
    uint32_t next_plane;     // where the search for a plane that lacks blocks starts
    uint32_t losable_blocks; // the drive turns read-only when it has lost more
    uint32_t idle_free_blocks;  // what background GC aims for
    uint64_t safe_room_units;   // with less room than this, only the emptiest victim is sure to fit
    struct stripe_page *stripe; // scratch: one page of each of a victim's blocks
};

void gc_init(struct gc *gc, struct arena *arena, struct writer *writer, struct placement *placement,
             uint64_t *valid_ratios);

static inline bool gc_is_read_only(const struct gc *gc)
{
    return gc->writer->out_of_room || gc->writer->nand->lost_blocks > gc->losable_blocks;
}

// Each of these is false only if the power failed or the drive turned read-only.

// Collects until the stream has room for a host unit, and the reserve is whole.
bool gc_make_room(struct gc *gc, unsigned stream, uint64_t now_ns);

// Finishes an interrupted victim, and collects until the reserve is whole.
bool gc_restore_reserve(struct gc *gc, uint64_t now_ns);

// Does the background GC that would have started while the drive was idle, up to `until_ns`.
bool gc_use_idle_time(struct gc *gc, uint64_t from_ns, uint64_t until_ns);

// For a map that chooses its own victims. gc_count_victim enters one in the histograms before its
// units are moved; gc_erase erases it afterwards.
void gc_count_victim(struct gc *gc, uint32_t id);
bool gc_erase(struct gc *gc, uint32_t id, uint64_t now_ns);
