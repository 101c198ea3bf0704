// SPDX-License-Identifier: GPL-2.0-or-later
// What the parts of the adaptive placement share: its clock, its ladder of times and its state.
// docs/adaptive.md explains the design.
//
// The state holds whole numbers only, and the planner uses no operation that IEEE 754 leaves
// open, so every host makes the same choices.
#pragma once

#include "ftl/placement/adaptive/history.h"

#include <ssdlab/policy.h>
#include <string.h>

// The places of the policy's settings in its list.
enum {
    SMALL_WIDTH,
    CHUNK_BYTES,
    GC_TAKES_BLOCKS,
    IS_COMPACT, // adaptive-bits=4
    HAS_RULES_2
};

enum {
    TICKS_A_DRIVE_WRITE = 512,
    RUNGS = 30, // ages and waits lie on one ladder: 0, 1, 2, 3, 4, 6, 8, 12, 16, 24... ticks
    ADAPTIVE_STREAMS_MOST = 24,
    COUNT_ONE = 256, // counts that fade are kept in parts of one
    RUNS_FOLLOWED = 8,
    RUNS_ON_TRIAL = 8,
    RUNNERS_UP = 12,
    CODE_BITS = 4, // in a compact record
    CODES = 1 << CODE_BITS,
    CODES_A_RECORD = 32 / CODE_BITS,
};

// Where a rung starts, and the one before it ends.
static inline uint32_t rung_ticks(unsigned rung)
{
    return rung < 2 ? rung : (2U + rung % 2) << (rung / 2 - 1) % 32;
}

static inline uint32_t rung_width_ticks(unsigned rung)
{
    return rung_ticks(rung + 1) - rung_ticks(rung);
}

static inline unsigned rung_of(uint64_t ticks)
{
    if (ticks < 2)
        return (unsigned)ticks;
    unsigned octave = floor_log2(ticks);
    return (unsigned)min_u64(2 * octave + (ticks >> (octave - 1) & 1), RUNGS - 1);
}

// What has been seen of one class. Every count fades.
struct life_table {
    uint64_t writes;       // units from the host
    uint64_t births;       // those of them that have a record of their own
    uint64_t joint_deaths; // right after that of a unit born at the same time
    struct life_row {
        uint64_t deaths;
        uint64_t sightings; // by the census
        uint64_t moves;     // by GC
    } rows[RUNGS];          // by age
};

enum source {
    FROM_SCATTER, // the host, outside a sequential run
    FROM_RUN,
    FROM_GC,
    SOURCES
};

// A group is the data that has one source and one best wait. A stream takes whole groups.
enum {
    GROUPS = SOURCES * RUNGS
};

// A class has a route for its survivors of each age, and this one for its host writes.
enum {
    HOST_ROUTE = RUNGS,
    ROUTES
};

struct adaptive_stream {
    uint64_t is_planned;      // by the latest plan; if not, the rest is left from an earlier one
    uint64_t wait;            // the rung at which its superblocks should be due
    uint64_t stand_in;        // plus one: a stream out of use, whose open superblock to fill first
    uint64_t judged_as;       // plus one: for a lane, the stream whose data it took last
    uint64_t patience[RUNGS]; // rates, by a superblock's age: see outlook_patience
};

// Requests that each start where the last ended.
struct run {
    uint64_t next_unit, units, requests;
    uint64_t started_at, written_at, written_before_at; // by the write clock
    uint64_t stream;      // plus one: where the plan sent its last unit
    uint64_t lane;        // plus one: the stream that it has to itself
    uint64_t overwriting; // plus one: the superblock that its last unit lay in
};

struct runs {
    // A request starts a run on trial, and a second makes it followed. So random writes, however
    // many, push out no run.
    struct run all[RUNS_FOLLOWED + RUNS_ON_TRIAL];
    uint64_t next_trial;
    uint64_t current; // of the request under way
    uint64_t lanes;   // a bit for each stream that the plan leaves to runs
};

// How lives compare with what their units' pasts led one to expect; change.h explains it. A
// surprise is in LEVEL_STEPS, with SURPRISE_ZERO added so that it is never negative.
struct change_watch {
    uint64_t surprise_sum, deaths; // since the last look
    uint64_t usual, spread;        // of the mean surprise over earlier looks, in parts of COUNT_ONE
    uint64_t calm_at;              // the tick at which the latest change counts as over; 0 for none
};

struct adaptive {
    uint64_t now;       // in ticks
    uint64_t ticked_at; // both by the write clock
    uint64_t planned_at;
    uint64_t plans;
    uint64_t census_steps;

    uint64_t price;                   // a rate: the copies that one unit of spare space saves
    uint64_t price_sum, price_weight; // rates: what the victims since the last plan say of it

    uint64_t last_dead[KIND_BULK + 1]; // by kind: the record of the unit that died last
    struct runs runs;

    uint64_t scan_position;          // with adaptive-rules=1: a cursor among the closed superblocks
    uint64_t runners_up[RUNNERS_UP]; // plus one: superblocks that were nearly the last victim

    struct adaptive_stream streams[ADAPTIVE_STREAMS_MOST];
    uint64_t group_streams[GROUPS];
    uint64_t routes[CLASSES][(ROUTES + 7) / 8]; // a stream in each byte
    struct life_table tables[CLASSES];

    struct change_watch watch;

    // With compact records: the mean age of the data of each code when it enters each stream.
    uint64_t entry_ages[ADAPTIVE_STREAMS_MOST][CODES];
};

static inline unsigned route_stream(const struct adaptive *state, unsigned class, unsigned route)
{
    return state->routes[class][route / 8] >> route % 8 * 8 & 0xff;
}

// The plan by which the superblocks of a stream are judged.
static inline const struct adaptive_stream *adaptive_stream_plan(const struct adaptive *state,
                                                                 unsigned stream)
{
    uint64_t other = state->streams[stream].judged_as - 1;
    return &state->streams[other < ADAPTIVE_STREAMS_MOST ? other : stream];
}

static inline double count_load(uint64_t stored)
{
    return (double)stored / COUNT_ONE;
}

// A rate is so much a tick, kept in parts of 2^32. Once stored it is above zero.
static inline double rate_load(uint64_t stored)
{
    return (double)stored * 0x1p-32;
}

static inline uint64_t rate_store(double rate)
{
    return rate > 0x1p-32 ? (uint64_t)((rate < 0x1p20 ? rate : 0x1p20) * 0x1p32) : 1;
}

static inline bool adaptive_is_compact(const struct ssdlab_drive *drive)
{
    return drive->settings[IS_COMPACT] != 0;
}

static inline bool adaptive_has_first_rules(const struct ssdlab_drive *drive)
{
    return drive->settings[HAS_RULES_2] == 0;
}

// How many units there are for each whose own history is known.
static inline uint32_t adaptive_sharing_units(const struct ssdlab_drive *drive)
{
    return adaptive_is_compact(drive) ? 1 : drive->record_units;
}

static inline uint32_t adaptive_tick_units(const struct ssdlab_drive *drive)
{
    return (uint32_t)divide_up(drive->shape.user_units, TICKS_A_DRIVE_WRITE);
}

// The wide streams come first, then the narrow ones.
static inline uint64_t adaptive_superblock_units(const struct ssdlab_drive *drive, unsigned stream)
{
    return ssdlab_stream(drive, stream).superblock_units;
}
