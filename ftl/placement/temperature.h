// SPDX-License-Identifier: GPL-2.0-or-later
// How often each unit is written, for the placements `partitions` and `hotcold`. That is either
// counted as the writes come (temperatures=online), or told to the policy before the run
// (temperatures=oracle).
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

// Asks for the records of either mode: one for each unit with the oracle, or else for each chunk.
void temperature_lay_out(struct ssdlab_layout *layout);

// Online. A record is a write count that halves every four drive writes. Its heat is HEAT_STEPS x
// log2(count for each unit of the chunk), or 0 if that count is one or less.
enum {
    HEAT_STEPS = 256
};
uint32_t temperature_heat(const struct ssdlab_drive *drive, uint32_t record);

// Counts a write, and returns the heat that results.
uint32_t temperature_count_write(struct ssdlab_drive *drive, uint32_t unit);

// Oracle. The write rates are sorted by counting them in bins, which are so narrow that whole
// numbers up to 4,096 have one each. A higher bin is hotter, and bin 0 is for units that are never
// written.
enum {
    RATE_BINS = 1 << 20
};

struct rate_bin {
    uint32_t units; // whose rate falls in this bin
    float highest;  // of their rates
};

uint32_t temperature_bin(float rate);

// Counts the units into an array of RATE_BINS bins, which the caller frees. NULL if there is no
// memory.
struct rate_bin *temperature_rank(const float *rates, uint32_t units);
