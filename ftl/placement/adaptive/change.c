// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/change.h"

enum {
    SURPRISE_ZERO = 256,      // added to each surprise, to keep it from being negative
    CHECK_TICKS = 16,         // between two checks
    CHECK_DEATHS_LEAST = 256, // with fewer, the mean would be mostly chance
    CHECKS_REMEMBERED = 64,   // the memory of the moving averages
    // A change is declared when mean < usual - LEVEL_STEPS - DROP_SPREADS x spread. That is, lives
    // have halved, and by much more than they usually vary. A trace whose phases come and go all
    // the time has a wide spread, and is left alone.
    DROP_SPREADS = 4,
    CHANGE_TICKS = TICKS_A_DRIVE_WRITE / 2, // how long a change is taken to last
};

void change_note_death(struct change_watch *watch, uint32_t record, uint32_t age_ticks)
{
    if (history_lives(record) < 2)
        return; // too little history to predict from
    watch->surprise_sum += (unsigned)(SURPRISE_ZERO + history_surprise(record, age_ticks));
    watch->deaths++;
}

// One step of an exponential moving average.
static uint64_t moving_average(uint64_t mean, uint64_t value)
{
    return (mean * (CHECKS_REMEMBERED - 1) + value) / CHECKS_REMEMBERED;
}

void change_check(struct change_watch *watch, uint64_t now)
{
    if (now % CHECK_TICKS != 0 || watch->deaths < CHECK_DEATHS_LEAST)
        return;
    uint64_t mean = watch->surprise_sum * COUNT_ONE / watch->deaths;
    uint64_t usual = watch->usual ? watch->usual : mean;
    if (mean + (uint64_t)LEVEL_STEPS * COUNT_ONE + DROP_SPREADS * watch->spread < usual)
        watch->calm_at = now + CHANGE_TICKS;
    watch->spread = moving_average(watch->spread, mean > usual ? mean - usual : usual - mean);
    watch->usual = moving_average(usual, mean);
    watch->surprise_sum = watch->deaths = 0;
}
