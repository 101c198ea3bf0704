// SPDX-License-Identifier: GPL-2.0-or-later
// The last step of a plan: which of the layout's streams each cluster gets.
#pragma once

#include "ftl/placement/adaptive/cluster.h"

struct stream_pool {
    struct ssdlab_drive *drive;
    unsigned count, wide_count;
    uint64_t lanes; // a bit for each wide stream that is left to runs
};

struct stream_pool stream_pool_make(struct ssdlab_drive *drive);

// Both fill in the state's `group_streams`, `streams` and lanes.

// A stream for each cluster. There must be a cluster, and no more than the pool has streams
// besides its lanes.
void streams_follow(const struct stream_pool *pool, const struct clustering *set);

// One for the host and one for GC, neither with a plan.
void streams_keep_plain(const struct stream_pool *pool);
