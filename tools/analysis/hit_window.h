// SPDX-License-Identifier: GPL-2.0-or-later
// Logical locality, after Yadgar et al. (section 5.1): the chance that a request is followed,
// within T requests, by one with a page at most D pages from one of its own.
//
// Comparing each request with the whole window would be slow. Instead a request waits at the
// largest distance at which it has not been hit. Those that wait at one distance lie further than
// that apart, or the later would have hit the earlier, so a binary search finds all that a new
// request hits.
#pragma once

#include "tools/trace/footprint.h"

enum {
    HIT_MOST_WINDOW = 5000,
    HIT_LEVELS = 12, // distances 0, 1, 2, 4 ... 1024
    HIT_SLOTS = 8192,
};

static inline uint64_t hit_distance_at(unsigned level)
{
    return (1ULL << level) >> 1;
}

// It starts zeroed, but for the first two members.
struct hit_window {
    unsigned levels;
    uint64_t length; // the largest T

    uint64_t added;
    uint64_t expired;
    struct page_span spans[HIT_SLOTS]; // these three by a request's number, in a ring
    uint64_t times[HIT_SLOTS];
    uint8_t levels_unhit[HIT_SLOTS];
    uint16_t waiting[HIT_LEVELS][HIT_MOST_WINDOW + 1]; // slots, in the order of their pages
    unsigned waiting_count[HIT_LEVELS];
    uint64_t first_hits[HIT_LEVELS][HIT_MOST_WINDOW + 1]; // by the time that they took
};

// Each request has a later `time` than the one before.
void hit_window_add(struct hit_window *window, struct page_span span, uint64_t time);

// P(D,T) for the distance at this level. NAN if there were no requests.
double hit_window_chance(const struct hit_window *window, unsigned level, uint64_t within);
