// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/temperature.h"

#include <stdlib.h>
#include <string.h>

// A record holds the epoch of its last write in the high 12 bits, and a count in 64ths of a write
// in the low 20. An epoch is half a drive write. The count is faded only when it is looked at.
enum {
    COUNT_BITS = 20,
    COUNT_MOST = (1 << COUNT_BITS) - 1,
    EPOCH_MASK = (1 << (32 - COUNT_BITS)) - 1,
    ONE_WRITE = 64,
    EPOCHS_A_DRIVE_WRITE = 2,
    EPOCHS_A_HALVING = 8,
};

void temperature_lay_out(struct ssdlab_layout *layout)
{
    layout->needs_write_rates = layout->settings[TEMPERATURES_ARE_KNOWN] != 0;
    layout->record_units =
        layout->needs_write_rates
            ? 1
            : (uint32_t)(layout->settings[TEMPERATURE_CHUNK_BYTES] / layout->shape.unit_bytes);
}

static uint32_t epoch_now(const struct ssdlab_drive *drive)
{
    return (uint32_t)(ssdlab_write_clock(drive) * EPOCHS_A_DRIVE_WRITE / drive->shape.user_units);
}

// The record's count, faded to this epoch: count x 2^(-epochs since its last write / 8).
static uint64_t count_at(uint32_t record, uint32_t epoch)
{
    // 65536 x 2^(-i/8). In integers, so that every host agrees.
    static const uint32_t fading[EPOCHS_A_HALVING] = {65536, 60097, 55109, 50535,
                                                      46341, 42495, 38968, 35734};
    uint32_t epochs = (epoch - (record >> COUNT_BITS)) & EPOCH_MASK;
    return (uint64_t)(record & COUNT_MOST) * fading[epochs % EPOCHS_A_HALVING] >>
           min_u64(16 + epochs / EPOCHS_A_HALVING, 63);
}

// What one write adds to a count: ONE_WRITE / the units in a chunk, so that a chunk's count stays
// about that of one unit. ssdlab_record_index is a quick way to do that division.
static uint32_t write_weight(const struct ssdlab_drive *drive)
{
    return (uint32_t)max_u64(1, ssdlab_record_index(drive, ONE_WRITE));
}

// About HEAT_STEPS x log2(value), interpolated linearly between the powers of two.
static uint32_t log2_steps(uint64_t value)
{
    unsigned whole = floor_log2(value);
    return whole * HEAT_STEPS + (uint32_t)(value * HEAT_STEPS >> whole) - HEAT_STEPS;
}

static uint32_t heat_of(const struct ssdlab_drive *drive, uint64_t count)
{
    uint64_t one = (uint64_t)write_weight(drive) * drive->record_units;
    return count > one ? log2_steps(count) - log2_steps(one) : 0;
}

uint32_t temperature_heat(const struct ssdlab_drive *drive, uint32_t record)
{
    return heat_of(drive, count_at(record, epoch_now(drive)));
}

uint32_t temperature_count_write(struct ssdlab_drive *drive, uint32_t unit)
{
    uint32_t *record = ssdlab_record(drive, unit);
    uint32_t epoch = epoch_now(drive);
    uint64_t count = min_u64(count_at(*record, epoch) + write_weight(drive), COUNT_MOST);
    *record = epoch << COUNT_BITS | (uint32_t)count;
    return heat_of(drive, count);
}

// Positive floats sort as their bits do, so the bin is the exponent and the top 12 bits of the
// mantissa.
uint32_t temperature_bin(float rate)
{
    uint32_t bits;
    memcpy(&bits, &rate, sizeof bits);
    return rate > 0 ? (uint32_t)max_u64(1, bits >> 11) : 0;
}

struct rate_bin *temperature_rank(const float *rates, uint32_t units)
{
    struct rate_bin *bins = calloc(RATE_BINS, sizeof *bins);
    for (uint32_t unit = 0; bins && unit < units; unit++) {
        struct rate_bin *bin = &bins[temperature_bin(rates[unit])];
        bin->units++;
        if (rates[unit] > bin->highest)
            bin->highest = rates[unit];
    }
    return bins;
}
