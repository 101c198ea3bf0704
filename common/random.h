// SPDX-License-Identifier: GPL-2.0-or-later
// Seeded random numbers, the same on every host. The generator is SplitMix64.
#pragma once

#include <stdint.h>

struct random {
    uint64_t state; // it changes with each number that is drawn
};

// A fixed, well-mixed permutation of the 64-bit numbers.
static inline uint64_t random_mix(uint64_t value)
{
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
    value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
    return value ^ (value >> 31);
}

// Makes a generator from the run's seed and a name for its use. Each name gives a separate
// sequence, so drawing more numbers for one purpose changes nothing for the others.
static inline struct random random_make(uint64_t seed, const char *purpose)
{
    uint64_t state = random_mix(seed + 1);
    for (; *purpose; purpose++)
        state = random_mix(state + (unsigned char)*purpose);
    return (struct random){state};
}

static inline uint64_t random_next(struct random *random)
{
    random->state += 0x9e3779b97f4a7c15;
    return random_mix(random->state);
}

// Uniform in [0, bound).
static inline uint64_t random_below(struct random *random, uint64_t bound)
{
    return (uint64_t)((unsigned __int128)random_next(random) * bound >> 64);
}

// Uniform in [0, 1).
static inline double random_fraction(struct random *random)
{
    return (double)(random_next(random) >> 11) * 0x1p-53;
}
