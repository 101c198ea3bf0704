// SPDX-License-Identifier: GPL-2.0-or-later
// The streams that a drive writes, and the room that they need.
#pragma once

#include "ftl/stats/stats.h"
#include "hw/nand/geometry.h"

// As `survivors_to`: the placement decides for each unit.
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
    char name[16];
    uint32_t width_dies;
    unsigned survivors_to; // the stream that takes the live units of its victims
    enum stream_use use;
};

struct layout {
    const struct settings *settings;

    // While the streams are being added: those of the state file that the drive is loaded from, or
    // NULL. A placement that chooses how many streams to have must take its choice from here.
    const struct layout *saved;

    unsigned stream_count;
    struct stream_layout streams[STREAMS_MOST];
    unsigned fan_out;        // most streams that one victim's survivors can go to
    uint32_t host_streams;   // offered to the host
    uint32_t record_units;   // units that share one of the placement's records; 0 for no records
    bool oracle;             // the placement needs the workload's write rates
    bool needs_lives;        // it must be told how long each write will live
    const char *refusal;     // why the placement cannot run, or NULL
    bool keeps_full_width;   // a second in reserve keeps a block on each die between narrow victims
    unsigned placed_streams; // the first so many are the placement's own
    unsigned held_streams;   // the first so many open their superblocks before anything is written
    unsigned wear_stream;    // takes what static or Ban's levelling moves; 0 without those
    unsigned slc_stream;     // its superblocks are the SLC cache; 0 without one
    uint32_t map_units;      // logical units past the user's, which hold the map
    unsigned first_handle, handle_count;    // the streams of FDP's handles
    unsigned first_zone, zone_stream_count; // those of the active zones
    bool uses_first_handle;                 // for writes that name none
    bool isolates;                          // some streams are STREAM_ISOLATED
    bool overflows; // more than STREAMS_MOST were asked for, so the drive is refused
};

// Adds a stream whose superblocks span `width` of the dies, and returns its number. Its survivors
// stay in it until the caller says otherwise. `index` is added to the name, unless it is negative.
unsigned layout_add(struct layout *layout, const char *name, int index, double width);

void layout_send_survivors(struct layout *layout, unsigned to);

// After the placement's streams: adds the idle ones that held-superblocks asks for. Nothing is
// placed in an idle stream. Its superblock only takes space away from the rest.
void layout_hold_superblocks(struct layout *layout);

// After the firmware's own streams: those of fdp=on and zoned=on, if the settings ask for them.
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

bool layout_has_streams_of(const struct layout *layout, const struct layout *other);

uint32_t layout_widest_blocks(const struct layout *layout);
uint32_t layout_narrowest_blocks(const struct layout *layout);
uint32_t layout_user_units(const struct layout *layout);

// The units that the host can address. A zoned drive may have more of these than it can hold.
uint32_t layout_address_units(const struct layout *layout);

// Free blocks of GC's reserve that are kept for isolated survivors, which cannot be diverted.
static inline uint32_t layout_isolation_blocks(const struct layout *layout)
{
    return layout->isolates ? layout_widest_blocks(layout) : 0;
}

// The blocks that hold so much data in the SLC cache, rounded up to whole superblocks.
uint32_t layout_slc_blocks(const struct layout *layout, uint64_t bytes);

static inline bool layout_is_slc(const struct layout *layout, unsigned stream)
{
    return stream != 0 && stream == layout->slc_stream;
}

// The pages that one die programs with one command: a word line on each plane.
uint32_t layout_command_pages(const struct layout *layout);

// The units that must be programmed, with padding if need be, to get one unit to NAND. That is a
// page, or a die's word lines if they have several pages.
uint32_t layout_flush_units(const struct layout *layout);

// The pages of each block that GC moves as one stripe: one, or more where that would be very
// little.
uint32_t layout_stripe_pages(const struct layout *layout);

// The least gc-reserve with which GC can always finish a victim.
uint64_t layout_least_reserve(const struct layout *layout);

// Units that one collection can lose to padding, beyond the page that it fills anyway.
uint64_t layout_padding_units(const struct layout *layout);

// The spare with which GC can always free the superblock that a write waits for.
uint64_t layout_least_spare_units(const struct layout *layout);
