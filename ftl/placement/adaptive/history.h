// SPDX-License-Identifier: GPL-2.0-or-later
// The adaptive placement's 4-byte record of a unit's past, and the classes that it sorts units
// into. A class only says which units are alike; how long they live is measured (life.h).
//
// A record holds when the unit was last written, the kind of that write, and the unit's level: the
// mean base-2 logarithm of its recent lives. A class is a kind, a level to the whole doubling and a
// trend. Each kind has one more class, for units that have not yet completed a life.
#pragma once

#include "common/arithmetic.h"

#include <stdbool.h>

// How the data was written. run_kind decides.
enum kind {
    KIND_NONE,    // trimmed, never written, or forgotten in a power cut
    KIND_SCATTER, // a few units on their own
    KIND_APPEND,  // in a sequential run of small requests
    KIND_MEDIUM,  // in a run of medium requests
    KIND_BULK,    // in a run of large requests
};

// How the last life compared with the level before it.
enum trend {
    TREND_USUAL,   // within the range of chance, or it was the first life
    TREND_SAME,    // almost exactly as predicted
    TREND_SHORTER, // much shorter
    TREND_LONGER,  // much longer
    TRENDS
};

enum {
    AGE_MOST_TICKS = 1 << 15, // half of what a record's 16-bit time can tell apart
    LEVEL_STEPS = 16,         // steps of a level in one doubling of the life
    LEVELS = 13,              // doublings that the classes tell apart
    CLASSES_A_KIND = 1 + LEVELS * TRENDS,
    CLASSES = KIND_BULK * CLASSES_A_KIND, // KIND_NONE has no classes
};

// Where each field lies in a record.
enum {
    BORN_SHIFT = 0,   // 16 bits: the tick of the last write
    LEVEL_SHIFT = 16, // 8 bits: the level, in LEVEL_STEPS
    TREND_SHIFT = 24, // 2 bits: enum trend
    LIVES_SHIFT = 26, // 3 bits: how many lives the level is the mean of
    KIND_SHIFT = 29,  // 3 bits: enum kind
};

static inline enum kind history_kind(uint32_t record)
{
    return record >> KIND_SHIFT <= KIND_BULK ? record >> KIND_SHIFT : KIND_NONE;
}

// The ticks since the last write. The subtraction wraps around at 16 bits, like the stored time.
static inline uint32_t history_age(uint32_t record, uint64_t now)
{
    return (uint16_t)(now - record);
}

static inline unsigned history_level(uint32_t record)
{
    return record >> LEVEL_SHIFT & 0xff;
}

static inline unsigned history_lives(uint32_t record)
{
    return record >> LIVES_SHIFT & 7;
}

// The class of a record, whose kind must not be KIND_NONE.
static inline unsigned history_class(uint32_t record)
{
    unsigned first = (history_kind(record) - KIND_SCATTER) * CLASSES_A_KIND;
    if (history_lives(record) == 0)
        return first;
    unsigned level = (unsigned)min_u64(history_level(record) / LEVEL_STEPS, LEVELS - 1);
    return first + 1 + level * TRENDS + (record >> TREND_SHIFT & 3);
}

static inline enum kind class_kind(unsigned class)
{
    return KIND_SCATTER + class / CLASSES_A_KIND;
}

// A first guess at the life of a class, in ticks; 0 if it has no past.
static inline uint32_t class_life_ticks(unsigned class)
{
    unsigned rest = class % CLASSES_A_KIND;
    return rest ? 2U << (rest - 1) / TRENDS : 0;
}

// Returns the record of a life that begins at the tick `now`. It keeps the level, trend and lives.
static inline uint32_t history_begin_life(uint32_t record, enum kind kind, uint64_t now)
{
    return (record & ((1U << KIND_SHIFT) - (1U << LEVEL_SHIFT))) | (uint32_t)kind << KIND_SHIFT |
           (uint16_t)now;
}

// Returns the record with a completed life averaged into its level. The result's kind is KIND_NONE.
uint32_t history_end_life(uint32_t record, uint32_t life_ticks);

// The same, for a life during which the workload changed. The earlier lives then count for less.
uint32_t history_end_life_in_doubt(uint32_t record, uint32_t life_ticks);

// By how many LEVEL_STEPS a life was longer than the unit's usual one.
int history_surprise(uint32_t record, uint32_t life_ticks);
