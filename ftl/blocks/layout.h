// SPDX-License-Identifier: GPL-2.0-or-later
// The layout of a drive: which streams it writes, and how much room they need.
//
// A stream is a sequence of superblocks, of which one is open. The mapping adds the streams while
// the settings are being resolved (see mapping/mapper.h), and they never change afterwards. They
// are numbered in this order: the placement's own, the idle ones of held-superblocks, wear
// levelling's, the SLC cache's, those of FDP's handles, those of the active zones, and DFTL's.
//
// The survivors of a victim are the units in it that are still valid, which GC must copy.
#pragma once

#include "ftl/stats/stats.h"
#include "hw/nand/geometry.h"

// A value of `survivors_to` that names no stream: the stream is chosen for each survivor.
enum {
    ASK_PLACEMENT = STREAMS_MOST
};

enum stream_use {
    STREAM_SHARED,   // GC may put any survivor there, if the stream that it wanted has no room
    STREAM_HANDLE,   // only the host writes it, through one handle of FDP
    STREAM_ISOLATED, // only GC writes it, with the survivors of one persistently isolated handle
    STREAM_ZONE,     // it serves one active zone at a time
};

struct stream_layout {
    char name[16];         // as results show it; ends with NUL
    uint32_t width_dies;   // the dies that each of its superblocks spans
    unsigned survivors_to; // the stream that takes the survivors of its victims, or ASK_PLACEMENT
    enum stream_use use;   // who may write to it
};

struct layout {
    const struct settings *settings; // of the drive that is laid out

    // Set only while the streams are being added: the streams of the state file that the drive is
    // loaded from, or NULL. A placement that chooses its number of streams must take it from here.
    const struct layout *saved;

    unsigned stream_count;                      // of `streams`
    struct stream_layout streams[STREAMS_MOST]; // by the stream's number
    unsigned fan_out; // the most streams that one victim's survivors can go to
    bool overflows;   // more than STREAMS_MOST were asked for, so the drive is refused

    // What the placement declares.
    uint32_t host_streams; // streams that the host may name in its writes
    uint32_t record_units; // units that share one of the placement's records; 0 for no records
    bool oracle;           // it needs the workload's write rates
    bool needs_lives;      // it must be told how long each write will live
    const char *refusal;   // why it cannot run, or NULL
    // It asks for a second superblock in GC's reserve. A narrow victim frees blocks on only some
    // dies, so with just one, the others run out and GC's next superblock opens too narrow.
    bool keeps_full_width;

    // Where each kind of stream is.
    unsigned placed_streams; // streams below this number are the placement's own
    unsigned held_streams;   // streams below this number open a superblock before the first write
    unsigned wear_stream;    // takes what static or Ban's wear levelling moves; 0 without those
    unsigned slc_stream;     // its superblocks are the SLC cache; 0 without one
    unsigned first_handle, handle_count;    // the streams of FDP's handles
    unsigned first_zone, zone_stream_count; // the streams of the active zones

    uint32_t map_units;     // logical units past the user's, which hold DFTL's map pages
    bool uses_first_handle; // a write that names no handle goes through the first
    bool isolates;          // some streams are STREAM_ISOLATED
};

// Adds a stream and returns its number. `width` is the share of the dies that its superblocks span,
// from 0 to 1. Its survivors go back into the stream itself until the caller sets `survivors_to`.
// `index` is added to the name, unless it is negative.
unsigned layout_add(struct layout *layout, const char *name, int index, double width);

// Adds idle streams until the drive has as many streams as held-superblocks asks for. Call it after
// the placement's streams. Nothing is written to an idle stream: its open superblock only takes
// spare space away from the others.
void layout_hold_superblocks(struct layout *layout);

// Adds the streams of fdp=on and zoned=on, if the settings ask for them.
void layout_add_host_streams(struct layout *layout);

// The bytes that one die adds to a superblock, on the full-size drive if this one is scaled.
uint64_t layout_die_bytes(const struct settings *settings);

// Whether the survivors of this stream must stay apart from all other data.
static inline bool layout_is_isolated(const struct layout *layout, unsigned stream)
{
    unsigned to = layout->streams[stream].survivors_to;
    return to != ASK_PLACEMENT && layout->streams[to].use == STREAM_ISOLATED;
}

static inline uint32_t layout_stream_blocks(const struct layout *layout, unsigned stream)
{
    return layout->streams[stream].width_dies * (uint32_t)layout->settings->planes_per_die;
}

// The stream of a handle of FDP, which counts from 1. A number past the last wraps around.
static inline unsigned layout_handle_stream(const struct layout *layout, uint32_t handle)
{
    return layout->first_handle + (handle - 1) % layout->handle_count;
}

// The stream of DFTL's map pages. Only for a drive that has `map_units`.
static inline unsigned layout_map_stream(const struct layout *layout)
{
    return layout->stream_count - 1;
}

// Whether both have the same streams, by name, width and `survivors_to`.
bool layout_has_streams_of(const struct layout *layout, const struct layout *other);

// The blocks in a superblock of the widest stream, and of the narrowest.
uint32_t layout_widest_blocks(const struct layout *layout);
uint32_t layout_narrowest_blocks(const struct layout *layout);

// The units of data that the host can store.
uint32_t layout_user_units(const struct layout *layout);

// The units that the host can address. A zoned drive may have more of these than it can hold.
uint32_t layout_address_units(const struct layout *layout);

// The free blocks of GC's reserve that are kept for isolated survivors. Those cannot be diverted to
// another stream when blocks run short.
static inline uint32_t layout_isolation_blocks(const struct layout *layout)
{
    return layout->isolates ? layout_widest_blocks(layout) : 0;
}

// The blocks that the SLC cache needs to hold `bytes`, rounded up to whole superblocks.
uint32_t layout_slc_blocks(const struct layout *layout, uint64_t bytes);

static inline bool layout_is_slc(const struct layout *layout, unsigned stream)
{
    return stream != 0 && stream == layout->slc_stream;
}

// The pages that one die programs with one command: a word line on each plane.
uint32_t layout_command_pages(const struct layout *layout);

// The units that must be programmed, with padding if need be, to get one unit to NAND. With SLC
// cells that is one page. Otherwise it is a word line on each plane of a die.
uint32_t layout_flush_units(const struct layout *layout);

// The pages of each block that GC moves in one step. It is 1, unless superblocks are so narrow that
// a step would move very few units.
uint32_t layout_stripe_pages(const struct layout *layout);

// The least gc-reserve, in superblocks, with which GC can always finish a victim.
uint64_t layout_least_reserve(const struct layout *layout);

// The units that one collection can lose to padding. Without power-loss protection, every stream
// that took survivors is flushed before the erase. One stream's padding still fits in the
// superblock that is reserved for the survivors, so this counts only that of the others.
uint64_t layout_padding_units(const struct layout *layout);

// The least spare space with which GC can always free a superblock for a write that waits.
uint64_t layout_least_spare_units(const struct layout *layout);
