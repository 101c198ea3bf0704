// SPDX-License-Identifier: GPL-2.0-or-later
// When each die and each channel was in use, and when a die had work that was ready.
#pragma once

#include "common/ring.h"

#include <stdbool.h>

struct occupancy {
    uint32_t die_count, channel_count;
    struct die_use {
        struct ring_queue used, wanted; // of struct span, in order of time
        int64_t ready_operations;
    } * dies;
    struct ring_queue *channels; // of struct span
};

struct occupancy_totals {
    uint64_t wanted_ns; // summed over the dies
    uint64_t channel_waits;
};

void occupancy_init(struct occupancy *occupancy, uint32_t dies, uint32_t channels);
void occupancy_free(struct occupancy *occupancy);

// Notes that a die was in use, and for a transfer its channel too.
void occupancy_add(struct occupancy *occupancy, uint32_t die, bool is_transfer, uint64_t start_ns,
                   uint64_t end_ns);

// Notes that an operation has become ready (+1), or has ended (-1).
void occupancy_want(struct occupancy *occupancy, uint32_t die, int change, uint64_t now_ns);

// Fails the test if two uses of a die or a channel overlap, or if a die with work ready did
// nothing, unless it was waiting for a channel that was in use.
struct occupancy_totals occupancy_check(const struct occupancy *occupancy, const char *label);
