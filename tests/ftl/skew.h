// SPDX-License-Identifier: GPL-2.0-or-later
// Skewed single-unit writes, whose rates the oracle is told.
#pragma once

#include "common/random.h"
#include "tests/ftl/support.h"

#define ONE_DIE "data=none timing=off channels=1 dies-per-channel=1 page-size=4K prefill=1"

// Draws units in proportion to their rates, by Walker's alias method.
struct workload {
    uint32_t units;
    float *rates;
    struct alias {
        float keep;
        uint32_t other;
    } * table;
    struct random random;
};

struct skew {
    const char *name;
    double hot_space; // two zones: this share of the space gets the other's share of the writes
    double zipf;      // or this exponent; 0 is uniform
    bool four_files;  // or PLAN's fio mix: as many writes to each of 1, 10, 30 and 64 parts in 240
};

struct ftl *workload_open(struct workload *workload, struct skew skew, const char *text);
void workload_run(struct workload *workload, struct ftl *ftl, uint64_t writes);
void workload_close(struct workload *workload, struct ftl *ftl);
