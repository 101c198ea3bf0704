// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/change.h"

enum {
    SURPRISE_ZERO = 256,
    LOOK_TICKS = 16,
    LOOK_DEATHS_LEAST = 256, // with fewer, the mean would be mostly chance
    LOOKS_REMEMBERED = 64,
    // The mean must drop by a halving of the lives, and by this many times its usual spread
    // besides. A trace whose phases come and go all the time has a wide spread, and is left alone.
    DROP_SPREADS = 4,
    CHANGE_TICKS = TICKS_A_DRIVE_WRITE / 2,
};

void change_note_death(struct change_watch *watch, uint32_t record, uint32_t age_ticks)
{
    if (history_lives(record) < 2)
        return;
    watch->surprise_sum += (unsigned)(SURPRISE_ZERO + history_surprise(record, age_ticks));
    watch->deaths++;
}

static uint64_t mean_follow(uint64_t mean, uint64_t value)
{
    return (mean * (LOOKS_REMEMBERED - 1) + value) / LOOKS_REMEMBERED;
}

void change_look(struct change_watch *watch, uint64_t now)
{
    if (now % LOOK_TICKS != 0 || watch->deaths < LOOK_DEATHS_LEAST)
        return;
    uint64_t mean = watch->surprise_sum * COUNT_ONE / watch->deaths;
    uint64_t usual = watch->usual ? watch->usual : mean;
    if (mean + (uint64_t)LEVEL_STEPS * COUNT_ONE + DROP_SPREADS * watch->spread < usual)
        watch->calm_at = now + CHANGE_TICKS;
    watch->spread = mean_follow(watch->spread, mean > usual ? mean - usual : usual - mean);
    watch->usual = mean_follow(usual, mean);
    watch->surprise_sum = watch->deaths = 0;
}
