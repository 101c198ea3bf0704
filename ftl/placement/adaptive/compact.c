// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/compact.h"

// Code 0 is for a unit with no past. Code c stands for a usual life of about 2^(c-1) to 2^c ticks.
enum {
    // A code counts as the mean of this many lives. A new life must then be about four times as
    // long, or as short, to change the code, so chance alone seldom does.
    LIVES_A_CODE = 3,
    // A survivor that has lived this many of its usual lives gets the next code.
    OVERDUE_LIVES = 4,
    ENTRIES_AVERAGED = 128, // the memory of the moving averages in `entry_ages`
};

static unsigned code_of(const struct ssdlab_drive *drive, uint32_t unit)
{
    return drive->records[unit / CODES_A_RECORD] >> unit % CODES_A_RECORD * CODE_BITS & (CODES - 1);
}

// The record, of KIND_NONE, that a code stands for. Its level is the middle of the code's doubling.
static uint32_t record_of_code(unsigned code)
{
    uint32_t level = code * LEVEL_STEPS - LEVEL_STEPS / 2;
    return code ? level << LEVEL_SHIFT | LIVES_A_CODE << LIVES_SHIFT : 0;
}

uint32_t compact_load(const struct ssdlab_drive *drive, uint32_t unit)
{
    const struct adaptive *state = drive->state;
    unsigned code = code_of(drive, unit);
    uint32_t stream = ssdlab_stream_of(drive, unit);
    if (stream == SSDLAB_NONE)
        return record_of_code(code);
    uint64_t age =
        (ssdlab_write_clock(drive) - ssdlab_placed_at(drive, unit)) / adaptive_tick_units(drive);
    if (stream < drive->stream_count)
        age += state->entry_ages[stream][code] / COUNT_ONE;
    return history_begin_life(record_of_code(code), KIND_SCATTER,
                              state->now - min_u64(age, AGE_MOST_TICKS));
}

uint32_t compact_store(struct ssdlab_drive *drive, uint32_t unit, uint32_t past)
{
    const struct adaptive *state = drive->state;
    uint32_t doublings = (uint32_t)(max_u64(history_level(past), 1) - 1) / LEVEL_STEPS;
    uint32_t code = history_lives(past) ? (uint32_t)min_u64(doublings + 1, CODES - 1) : 0;
    uint32_t *record = &drive->records[unit / CODES_A_RECORD],
             shift = unit % CODES_A_RECORD * CODE_BITS;
    *record = (*record & ~((CODES - 1U) << shift)) | code << shift;
    return history_begin_life(record_of_code(code), KIND_SCATTER, state->now);
}

void compact_note_survival(struct ssdlab_drive *drive, uint32_t unit, uint32_t age_ticks)
{
    unsigned code = code_of(drive, unit);
    // The code's usual life is 3/4 x 2^code, so this tests age >= OVERDUE_LIVES x usual life.
    if (code > 0 && code < LEVELS && 4ULL * age_ticks >= OVERDUE_LIVES * 3ULL << code)
        drive->records[unit / CODES_A_RECORD] += 1U << unit % CODES_A_RECORD * CODE_BITS;
}

void compact_note_entry(struct ssdlab_drive *drive, uint32_t unit, unsigned stream,
                        uint32_t age_ticks)
{
    struct adaptive *state = drive->state;
    uint64_t *mean = &state->entry_ages[stream][code_of(drive, unit)];
    *mean = (*mean * (ENTRIES_AVERAGED - 1) + (uint64_t)age_ticks * COUNT_ONE) / ENTRIES_AVERAGED;
}
