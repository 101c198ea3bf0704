// SPDX-License-Identifier: GPL-2.0-or-later
// Logical locality, after Yadgar et al. (section 5.1). A request is hit at distance D if a later
// request touches a page at most D pages from one of its own. P(D,T) is the share of the requests
// that are so hit within the next T requests.
//
// Comparing each new request with the whole window would be slow. Instead there is a level for each
// distance, and a request waits in the list of the largest distance at which it has not been hit.
// Two requests in one list lie further apart than that distance, or the later would have hit the
// earlier. So the list can be kept in order of address, and a binary search finds all that a new
// request hits.
#pragma once

#include "tools/trace/footprint.h"

enum {
    HIT_MOST_WINDOW = 5000,
    HIT_LEVELS = 12,  // distances 0, 1, 2, 4 ... 1024
    HIT_SLOTS = 8192, // the size of the ring of recent requests
};

static inline uint64_t hit_distance_at(unsigned level)
{
    return (1ULL << level) >> 1;
}

// It starts zeroed, but for the first two members.
struct hit_window {
    unsigned levels; // how many of the distances to follow
    uint64_t length; // the largest T

    uint64_t added;                    // requests so far
    uint64_t expired;                  // of those, the ones that have left the window
    struct page_span spans[HIT_SLOTS]; // these three by a request's number, in a ring
    uint64_t times[HIT_SLOTS];
    uint8_t levels_unhit[HIT_SLOTS]; // 1 + the level at which it waits; 0 once it is hit at all
    uint16_t waiting[HIT_LEVELS][HIT_MOST_WINDOW + 1]; // slots, in the order of their pages
    unsigned waiting_count[HIT_LEVELS];
    uint64_t first_hits[HIT_LEVELS][HIT_MOST_WINDOW + 1]; // by level, and by the time until the hit
};

// Adds a request. `time` is counted in requests, and must rise from call to call.
void hit_window_add(struct hit_window *window, struct page_span span, uint64_t time);

// P(D,T), where D is the distance of this level and T is `within`. NAN if there were no requests.
double hit_window_chance(const struct hit_window *window, unsigned level, uint64_t within);
