// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/temperature.h"

#include <stdlib.h>

// A record holds the epoch of its last write above a count in 64ths of a write.
enum {
    COUNT_BITS = 20,
    COUNT_MOST = (1 << COUNT_BITS) - 1,
    EPOCH_MASK = (1 << (32 - COUNT_BITS)) - 1,
    ONE_WRITE = 64,
    EPOCHS_A_DRIVE_WRITE = 2,
    EPOCHS_A_HALVING = 8,
};

void temperature_lay_out(struct layout *layout, const struct settings *settings)
{
    layout->oracle = settings->temperatures == TEMPERATURES_ORACLE;
    layout->record_units =
        layout->oracle ? 1 : (uint32_t)(settings->temperature_chunk_bytes / settings->unit_bytes);
}

static uint32_t epoch_now(const struct placement *placement)
{
    return (uint32_t)(placement->superblocks->write_clock * EPOCHS_A_DRIVE_WRITE /
                      placement->user_units);
}

static uint64_t count_at(uint32_t record, uint32_t epoch)
{
    // 65536 x 2^(-i/8). In integers, so that every host agrees.
    static const uint32_t fading[EPOCHS_A_HALVING] = {65536, 60097, 55109, 50535,
                                                      46341, 42495, 38968, 35734};
    uint32_t epochs = (epoch - (record >> COUNT_BITS)) & EPOCH_MASK;
    return (uint64_t)(record & COUNT_MOST) * fading[epochs % EPOCHS_A_HALVING] >>
           min_u64(16 + epochs / EPOCHS_A_HALVING, 63);
}

// What one write adds: less in a chunk, so that the count stays about that of a unit.
static uint32_t write_weight(const struct placement *placement)
{
    return (uint32_t)max_u64(1, divisor_divide(placement->record_units, ONE_WRITE));
}

// Straight lines between the powers of two.
static uint32_t log2_steps(uint64_t value)
{
    unsigned whole = floor_log2(value);
    return whole * HEAT_STEPS + (uint32_t)(value * HEAT_STEPS >> whole) - HEAT_STEPS;
}

static uint32_t heat_of(const struct placement *placement, uint64_t count)
{
    uint64_t one = (uint64_t)write_weight(placement) * placement->record_units.value;
    return count > one ? log2_steps(count) - log2_steps(one) : 0;
}

uint32_t temperature_heat(const struct placement *placement, uint32_t record)
{
    return heat_of(placement, count_at(record, epoch_now(placement)));
}

uint32_t temperature_count_write(struct placement *placement, logical_unit unit)
{
    uint32_t *record = placement_record(placement, unit);
    uint32_t epoch = epoch_now(placement);
    uint64_t count = min_u64(count_at(*record, epoch) + write_weight(placement), COUNT_MOST);
    *record = epoch << COUNT_BITS | (uint32_t)count;
    return heat_of(placement, count);
}

// Positive floats sort as their bits do.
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
