// SPDX-License-Identifier: GPL-2.0-or-later
// The state of the adaptive placement, and the words that all its files use.
// docs/how-it-works/adaptive.md explains the design, and adaptive.c lists the parts.
//
//   tick     the policy's unit of time: the host has written 1/512 of the capacity
//   life     the ticks from a unit's write (birth) to its overwrite or trim (death)
//   rung     a bin of ages or waits. The bins widen with time, and together form the ladder
//   class    units whose pasts are alike (history.h); each class has a life table (life.h)
//   wait     how long data is left alone between being written and being collected
//   price    what a unit of spare space is worth, in GC copies saved per tick
//   group    the data that has one source and one best wait
//   cluster  the groups that share a stream (cluster.h)
//   route    the stream for a class's host writes, or for its survivors of one age
//   run      a sequence of requests, each starting where the last one ended (run.h)
//   lane     a stream that one long run has to itself
//
// The state holds integers only, and the planner uses only operations whose results IEEE 754 fixes,
// so every host makes the same choices.
//
// The state starts as zeros, so a field that may name nothing holds its number "plus one", and 0
// means none. Subtracting 1 from such a 0 wraps around to UINT64_MAX, so one comparison such as
// `field - 1 < count` rejects both none and any bad number from a state file.
#pragma once

#include "ftl/placement/adaptive/history.h"

#include <ssdlab/policy.h>
#include <string.h>

// Indices into `settings`, in the order of the list at the end of adaptive.c.
enum {
    SMALL_WIDTH,
    CHUNK_BYTES,
    GC_TAKES_BLOCKS, // gc-unit=block
    IS_COMPACT,      // adaptive-bits=4
    HAS_RULES_2      // adaptive-rules=2, the default
};

enum {
    TICKS_A_DRIVE_WRITE = 512, // a drive write is host writes of the whole capacity
    RUNGS = 30, // ages and waits lie on one ladder: 0, 1, 2, 3, 4, 6, 8, 12, 16, 24... ticks
    ADAPTIVE_STREAMS_MOST = 24,
    COUNT_ONE = 256,   // fading counts are fixed-point numbers, in which this stands for 1
    RUNS_FOLLOWED = 8, // slots for runs of several requests
    RUNS_ON_TRIAL = 8, // slots for runs of one request so far
    RUNNERS_UP = 12,   // good candidates that are remembered from one victim to the next
    CODE_BITS = 4,     // for each unit, with compact records (compact.h)
    CODES = 1 << CODE_BITS,
    CODES_A_RECORD = 32 / CODE_BITS,
};

// The first tick of a rung. From rung 2 on, rung 2k starts at 2^k and rung 2k + 1 at 1.5 x 2^k.
static inline uint32_t rung_ticks(unsigned rung)
{
    return rung < 2 ? rung : (2U + rung % 2) << (rung / 2 - 1) % 32;
}

static inline uint32_t rung_width_ticks(unsigned rung)
{
    return rung_ticks(rung + 1) - rung_ticks(rung);
}

// The rung that contains `ticks`. The last rung also takes everything beyond it.
static inline unsigned rung_of(uint64_t ticks)
{
    if (ticks < 2)
        return (unsigned)ticks;
    unsigned octave = floor_log2(ticks);
    return (unsigned)min_u64(2 * octave + (ticks >> (octave - 1) & 1), RUNGS - 1);
}

// What has been measured of one class. Every count is in parts of COUNT_ONE, and is scaled down
// after each plan, so that old observations fade.
struct life_table {
    uint64_t writes;       // units that the host wrote
    uint64_t births;       // those writes whose unit has a record of its own
    uint64_t joint_deaths; // deaths right after that of a unit born at the same time
    struct life_row {
        uint64_t deaths;    // units overwritten or trimmed at this age
        uint64_t sightings; // live units of this age that the census met
        uint64_t moves;     // units that GC copied at this age
    } rows[RUNGS];          // by rung of age
};

// Where the data that enters a stream comes from.
enum source {
    FROM_SCATTER, // the host, outside a sequential run
    FROM_RUN,     // the host, in a sequential run
    FROM_GC,      // survivors
    SOURCES
};

// A group is the data that has one source and one best wait. A stream takes whole groups.
enum {
    GROUPS = SOURCES * RUNGS
};

// A class has one route for its survivors of each rung of age, and HOST_ROUTE for its host writes.
enum {
    HOST_ROUTE = RUNGS,
    ROUTES
};

// What the planner has decided for one stream.
struct adaptive_stream {
    // The latest plan uses this stream. If not, `wait` and `patience` are those of an earlier plan.
    uint64_t is_planned;
    uint64_t wait; // the rung of age at which its superblocks should be collected
    // Plus one: an abandoned stream that takes this stream's data until its open superblock is
    // full.
    uint64_t stand_in;
    // Plus one, for a lane: the stream that the plan chose for the lane's latest data. The lane's
    // superblocks are judged by that stream's plan.
    uint64_t judged_as;
    uint64_t patience[RUNGS]; // stored rates, by a superblock's age; see outlook_patience
};

// A sequential run: requests that each start where the last one ended.
struct run {
    uint64_t next_unit;       // where the next request must start
    uint64_t units, requests; // so far
    // By the write clock: the run's first request, its latest, and the one before the latest.
    uint64_t started_at, written_at, written_before_at;
    uint64_t stream;      // plus one: where the plan sent its last unit
    uint64_t lane;        // plus one: the stream that it has to itself
    uint64_t overwriting; // plus one: the superblock that held the data it last overwrote
};

struct runs {
    // The followed runs, then those on trial. A request that continues no run takes a trial slot,
    // and a second request promotes it to a followed slot. So random writes, however many, push out
    // no followed run.
    struct run all[RUNS_FOLLOWED + RUNS_ON_TRIAL];
    uint64_t next_trial; // counts up, so that the trial slots are reused in turn
    uint64_t current;    // the index in `all` of the request under way
    uint64_t lanes;      // a bit for each stream that the plan leaves to runs
};

// How lives compare with what their units' records predicted; change.h explains the use. A surprise
// (history_surprise) is in LEVEL_STEPS, with SURPRISE_ZERO added so that it is never negative.
struct change_watch {
    uint64_t surprise_sum, deaths; // since the last check
    // Moving averages over earlier checks, in parts of COUNT_ONE: of the mean surprise, and of its
    // distance from `usual`.
    uint64_t usual, spread;
    uint64_t calm_at; // the tick at which the latest change counts as over; 0 for none
};

struct adaptive {
    uint64_t now;          // in ticks
    uint64_t ticked_at;    // by the write clock: when `now` last advanced
    uint64_t planned_at;   // by the write clock: when the latest plan was made
    uint64_t plans;        // made so far
    uint64_t census_steps; // taken so far

    uint64_t price; // a stored rate: the copies that one unit of spare space saves per tick
    // Stored as rates. Their ratio is the weighted mean break-even price of the victims since the
    // last plan.
    uint64_t price_sum, price_weight;

    uint64_t last_dead[KIND_BULK + 1]; // by kind: the record of the unit that died last
    struct runs runs;                  // the sequential writes that are being followed

    uint64_t scan_position;          // with adaptive-rules=1: a cursor among the closed superblocks
    uint64_t runners_up[RUNNERS_UP]; // plus one: superblocks that were nearly the last victim

    struct adaptive_stream streams[ADAPTIVE_STREAMS_MOST]; // by the stream's number
    uint64_t group_streams[GROUPS];                        // by group: its stream
    uint64_t routes[CLASSES][(ROUTES + 7) / 8]; // a stream in each byte; see route_stream
    struct life_table tables[CLASSES];          // by class: how fast its units die

    struct change_watch watch; // notices when the workload has changed

    // With compact records: the mean age of the data of each code when it enters each stream, in
    // ticks times COUNT_ONE.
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

// A fading count as a plain number.
static inline double count_load(uint64_t stored)
{
    return (double)stored / COUNT_ONE;
}

// A rate is an amount per tick. It is stored in fixed point, in parts of 2^32. rate_store keeps it
// between 2^-32 and 2^20, so a stored rate is never zero.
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

// Whether adaptive-rules=1.
static inline bool adaptive_has_first_rules(const struct ssdlab_drive *drive)
{
    return drive->settings[HAS_RULES_2] == 0;
}

// The number of units that share one history. A compact record packs several units, but each has a
// history of its own.
static inline uint32_t adaptive_sharing_units(const struct ssdlab_drive *drive)
{
    return adaptive_is_compact(drive) ? 1 : drive->record_units;
}

// The host units in a tick.
static inline uint32_t adaptive_tick_units(const struct ssdlab_drive *drive)
{
    return (uint32_t)divide_up(drive->shape.user_units, TICKS_A_DRIVE_WRITE);
}

// The units in a superblock of this stream. The wide streams come first, then the narrow ones.
static inline uint64_t adaptive_superblock_units(const struct ssdlab_drive *drive, unsigned stream)
{
    return ssdlab_stream(drive, stream).superblock_units;
}
