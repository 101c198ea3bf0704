// SPDX-License-Identifier: GPL-2.0-or-later
// Gives each cluster of a plan one of the streams that were laid out.
#pragma once

#include "ftl/placement/adaptive/cluster.h"

// The streams that a plan can choose from.
struct stream_pool {
    struct ssdlab_drive *drive; // whose streams they are
    unsigned count, wide_count; // all streams, and the wide ones, which come first
    uint64_t lanes;             // a bit for each wide stream that is left to runs
};

struct stream_pool stream_pool_make(struct ssdlab_drive *drive);

// Each of the next two fills in the state's `group_streams`, `streams` and `runs.lanes`.

// Gives each cluster a stream. There must be at least one cluster, and no more than the pool has
// streams besides its lanes.
void streams_follow(const struct stream_pool *pool, const struct clustering *set);

// The fallback when there is no plan to trust: one stream for the host and one for GC. Neither is
// planned, so victims are judged by their own losses alone.
void streams_fall_back(const struct stream_pool *pool);
