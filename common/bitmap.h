// SPDX-License-Identifier: GPL-2.0-or-later
// A set of small numbers, a bit each, in an array of words that the caller owns.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// How many words hold so many bits.
static inline uint64_t bitmap_words(uint64_t bits)
{
    return (bits + 63) / 64;
}

static inline bool bitmap_test(const uint64_t *words, uint64_t bit)
{
    return words[bit / 64] >> bit % 64 & 1;
}

static inline void bitmap_set(uint64_t *words, uint64_t bit)
{
    words[bit / 64] |= 1ULL << bit % 64;
}

static inline void bitmap_clear(uint64_t *words, uint64_t bit)
{
    words[bit / 64] &= ~(1ULL << bit % 64);
}

// Returns `count` bits, at most 64, from bit `first` on. Bit `first` becomes the lowest.
static inline uint64_t bitmap_extract(const uint64_t *words, uint64_t first, unsigned count)
{
    if (count == 1)
        return bitmap_test(words, first);
    unsigned shift = first % 64;
    uint64_t bits = words[first / 64] >> shift;
    if (shift + count > 64)
        bits |= words[first / 64 + 1] << (64 - shift);
    return count < 64 ? bits & ((1ULL << count) - 1) : bits;
}
