// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/compact.h"

// Code 0 is for a unit with no past. Any other is one more than the doublings of its usual life.
enum {
    // A code counts as the mean of so many lives. A new life must then be four times as long, or as
    // short, to change it, which keeps chance from doing so.
    LIVES_A_CODE = 3,
    // A survivor that has lived this many of its usual lives gets the next code.
    OVERDUE_LIVES = 4,
    ENTRIES_AVERAGED = 128,
};

static unsigned code_of(const struct ssdlab_drive *drive, uint32_t unit)
{
    return drive->records[unit / CODES_A_RECORD] >> unit % CODES_A_RECORD * CODE_BITS & (CODES - 1);
}

// A code stands for the middle of its doubling.
static uint32_t past_of(unsigned code)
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
        return past_of(code);
    uint64_t age =
        (ssdlab_write_clock(drive) - ssdlab_placed_at(drive, unit)) / adaptive_tick_units(drive);
    if (stream < drive->stream_count)
        age += state->entry_ages[stream][code] / COUNT_ONE;
    return history_begin_life(past_of(code), KIND_SCATTER,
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
    return history_begin_life(past_of(code), KIND_SCATTER, state->now);
}

void compact_note_survival(struct ssdlab_drive *drive, uint32_t unit, uint32_t age_ticks)
{
    unsigned code = code_of(drive, unit);
    // The middle of the code's doubling is 3/4 of its end.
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
