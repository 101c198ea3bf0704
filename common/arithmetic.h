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

// These two give UINT64_MAX where the result would overflow.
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

// count * factor, rounded to the nearest whole number. The factor must not be negative, and the
// result must be under 2^63.
static inline uint64_t multiply_rounded(uint64_t count, double factor)
{
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is right for what is not negative
    return (uint64_t)(int64_t)((double)(int64_t)count * factor + 0.5);
}

// The number of bits that are set. Most words counted here are 0 or 1, and the short cut for those
// matters because the baseline x86-64 has no instruction for this.
static inline unsigned count_bits(uint64_t word)
{
    return word <= 1 ? (unsigned)word : (unsigned)__builtin_popcountll(word);
}

// floor(log2(value)), for a value above zero.
static inline unsigned floor_log2(uint64_t value)
{
    return 63U - (unsigned)__builtin_clzll(value);
}

// Divides 32-bit numbers by a value that is known at start-up, with one multiplication. A drive's
// geometry need not be in powers of two, and a real division for each unit would slow the
// simulator. The quotient is reciprocal * (dividend + 1) / 2^64, rounded down.
struct divisor {
    uint64_t reciprocal; // (2^64 - 1) / value, rounded down
    uint32_t value;      // the number to divide by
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
