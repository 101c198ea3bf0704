// SPDX-License-Identifier: GPL-2.0-or-later
// How hot a unit is, for partitions and hotcold: counted as writes come, or known beforehand.
#pragma once

#include "common/arithmetic.h"

#include <ssdlab/policy.h>

// A placement that uses this file starts its list of settings with these.
#define TEMPERATURE_SETTINGS                                                                       \
    {.name = "temperatures"},                                                                      \
    {                                                                                              \
        .name = "temperature-chunk"                                                                \
    }
enum {
    TEMPERATURES_ARE_KNOWN, // 1 with temperatures=oracle
    TEMPERATURE_CHUNK_BYTES,
    TEMPERATURE_SETTING_COUNT
};

static inline bool temperature_is_known(const struct ssdlab_drive *drive)
{
    return drive->settings[TEMPERATURES_ARE_KNOWN] != 0;
}

// Sets up the records for either kind.
void temperature_lay_out(struct ssdlab_layout *layout);

// Online. A record is a write count that halves every four drive writes. Its heat is the base-2
// logarithm of the count a unit, in steps of 1/HEAT_STEPS, and 0 for a count of one or less.
enum {
    HEAT_STEPS = 256
};
uint32_t temperature_heat(const struct ssdlab_drive *drive, uint32_t record);

// Counts a write, and returns the heat that results.
uint32_t temperature_count_write(struct ssdlab_drive *drive, uint32_t unit);

// Oracle. The write rates, ranked in bins so narrow that whole numbers up to 4,096 have one each.
// A higher bin is hotter, and bin 0 is for units that are never written.
enum {
    RATE_BINS = 1 << 20
};

struct rate_bin {
    uint32_t units;
    float highest;
};

uint32_t temperature_bin(float rate);

// RATE_BINS of them, for the caller to free. NULL if there is no memory.
struct rate_bin *temperature_rank(const float *rates, uint32_t units);
