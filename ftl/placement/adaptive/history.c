// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/history.h"

enum {
    LIVES_AVERAGED = 6, // the level is the plain mean of this many lives, and then a moving average
    // The rest are differences between a life and the level, in LEVEL_STEPS: 32 is a factor of 4.
    //
    // Random lives are often far below their mean and never far above it. So a life counts as at
    // most this much shorter than the level.
    FALL_MOST = 40,
    // A life more than this much longer is not chance: the lives before it then count as one.
    RISE_MOST = 56,
    // After a change of the workload, a life this much longer replaces the lives before it. One
    // this much shorter makes them count as one.
    DOUBTED_BY = 32,
    // The bounds of the trends.
    SHORTER_BY = 32,
    LONGER_BY = 24,
    SAME_WITHIN = 2,
};

// About LEVEL_STEPS x log2(ticks + 1), interpolated linearly between the powers of two.
static int level_of(uint32_t ticks)
{
    uint64_t value = min_u64(ticks, AGE_MOST_TICKS) + 1;
    unsigned whole = floor_log2(value);
    return (int)(whole * LEVEL_STEPS + (value * LEVEL_STEPS >> whole) - LEVEL_STEPS);
}

static enum trend trend_of(int change)
{
    if (change < -SHORTER_BY)
        return TREND_SHORTER;
    if (change > LONGER_BY)
        return TREND_LONGER;
    return change >= -SAME_WITHIN && change <= SAME_WITHIN ? TREND_SAME : TREND_USUAL;
}

int history_surprise(uint32_t record, uint32_t life_ticks)
{
    return level_of(life_ticks) - (int)history_level(record);
}

// level += (level of the new life - level) / lives. Counting fewer `earlier` lives gives the new
// one more weight.
static uint32_t life_add(uint32_t record, uint32_t life_ticks, bool doubts)
{
    int earlier = (int)history_lives(record), level = (int)history_level(record);
    int change = history_surprise(record, life_ticks);
    enum trend trend = earlier ? trend_of(change) : TREND_USUAL;
    if (doubts && change > DOUBTED_BY)
        earlier = 0;
    if (doubts && earlier && change < -DOUBTED_BY)
        earlier = 1;
    if (earlier && change > RISE_MOST)
        earlier = 1;
    if (earlier && change < -FALL_MOST)
        change = -FALL_MOST;
    int lives = earlier < LIVES_AVERAGED ? earlier + 1 : LIVES_AVERAGED;
    level += (2 * change + (change < 0 ? -lives : lives)) / (2 * lives); // rounded to the nearest
    return (uint32_t)level << LEVEL_SHIFT | (uint32_t)trend << TREND_SHIFT |
           (uint32_t)lives << LIVES_SHIFT;
}

uint32_t history_end_life(uint32_t record, uint32_t life_ticks)
{
    return life_add(record, life_ticks, false);
}

uint32_t history_end_life_in_doubt(uint32_t record, uint32_t life_ticks)
{
    return life_add(record, life_ticks, true);
}
