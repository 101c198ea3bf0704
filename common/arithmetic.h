// SPDX-License-Identifier: GPL-2.0-or-later
// Integer helpers for the hot paths.
#pragma once

#include <stdint.h>

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

// Both give UINT64_MAX for a result that is larger.
static inline uint64_t add_saturating(uint64_t a, uint64_t b)
{
    return a + b < a ? UINT64_MAX : a + b;
}

static inline uint64_t multiply_saturating(uint64_t a, uint64_t b)
{
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

static inline uint64_t divide_up(uint64_t dividend, uint64_t divisor)
{
    return dividend / divisor + (dividend % divisor != 0);
}

// To the nearest whole number, which must be under 2^63. The factor is not negative.
static inline uint64_t multiply_rounded(uint64_t count, double factor)
{
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is right for what is not negative
    return (uint64_t)(int64_t)((double)(int64_t)count * factor + 0.5);
}

// Most words that are counted have one bit or none, and not every x86-64 can count in hardware.
static inline unsigned count_bits(uint64_t word)
{
    return word <= 1 ? (unsigned)word : (unsigned)__builtin_popcountll(word);
}

// floor(log2(value)), for a value above zero.
static inline unsigned floor_log2(uint64_t value)
{
    return 63U - (unsigned)__builtin_clzll(value);
}

// Division by a number known at start-up, as one multiplication: geometry need not be powers of
// two, and a division for each unit would show.
struct divisor {
    uint64_t reciprocal;
    uint32_t value;
};

static inline struct divisor divisor_make(uint32_t value)
{
    return (struct divisor){UINT64_MAX / value, value};
}

static inline uint32_t divisor_divide(struct divisor divisor, uint32_t dividend)
{
    return (uint32_t)((unsigned __int128)divisor.reciprocal * ((uint64_t)dividend + 1) >> 64);
}

static inline uint32_t divisor_remainder(struct divisor divisor, uint32_t dividend)
{
    return dividend - divisor_divide(divisor, dividend) * divisor.value;
}
