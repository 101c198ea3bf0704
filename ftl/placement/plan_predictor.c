// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/plan_predictor.h"

#include "common/arithmetic.h"

#define HAS_HISTORY (1U << 31)
#define HOLDS_DATA (1U << 30)

enum {
    TIME_BITS = 17,
    TIME_MASK = (1 << TIME_BITS) - 1,
    HISTORY_MOST = (1 << 13) - 1,
    AGE_CAP = 1024 * TICK,
};

_Static_assert(AGE_CAP + PREDICTOR_SWEEP_TIME <= TIME_MASK, "an age must not wrap between sweeps");

unsigned lifetime_class(uint64_t lifetime)
{
    return (unsigned)min_u64(floor_log2(1 + lifetime / TICK), SSDLAB_LIFETIME_CLASSES - 1);
}

bool predictor_holds_data(uint32_t record)
{
    return record & HOLDS_DATA;
}

uint32_t predictor_history(uint32_t record)
{
    return record >> TIME_BITS & HISTORY_MOST;
}

unsigned predictor_class(uint32_t record)
{
    return record & HAS_HISTORY ? lifetime_class(predictor_history(record)) : NO_LIFETIME_CLASS;
}

uint32_t predictor_age(uint32_t record, uint64_t now)
{
    return ((uint32_t)now - record) & TIME_MASK;
}

// history = 0.1 x history + 0.9 x life, to the nearest step. A chunk starts with a history of zero.
uint32_t predictor_trim(uint32_t record, uint64_t now)
{
    if (!predictor_holds_data(record))
        return record;
    uint32_t history = (predictor_history(record) + 9 * predictor_age(record, now) + 5) / 10;
    return HAS_HISTORY | (uint32_t)min_u64(history, HISTORY_MOST) << TIME_BITS;
}

static uint32_t time_set(uint32_t record, uint64_t time)
{
    return (record & ~(uint32_t)TIME_MASK) | ((uint32_t)time & TIME_MASK);
}

uint32_t predictor_write(uint32_t record, uint64_t now)
{
    return time_set(predictor_trim(record, now), now) | HOLDS_DATA;
}

uint32_t predictor_sweep(uint32_t record, uint64_t before, uint64_t now)
{
    return time_set(record, now - min_u64(predictor_age(record, before) + (now - before), AGE_CAP));
}
