// SPDX-License-Identifier: GPL-2.0-or-later
// The host's clock, for commands that wait or show progress.
#pragma once

#include <stdint.h>
#include <time.h>

// The monotonic clock. It never runs backwards, and only differences between readings mean
// anything.
static inline uint64_t clock_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}
