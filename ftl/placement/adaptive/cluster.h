// SPDX-License-Identifier: GPL-2.0-or-later
// Decides which groups share a stream. Data that shares a stream is collected at one time, which is
// too early for some of it and too late for the rest. But each further stream keeps a superblock
// open, whose empty part wastes spare space. Clustering weighs the two costs: each group starts as
// a cluster of its own, and the cheapest pair is joined again and again.
//
// Fill in the first fields of a struct clustering, call clustering_add for all the data, and then
// call clustering_finish.
#pragma once

#include "ftl/placement/adaptive/cost.h"

struct cluster {
    struct outlook outlook; // the sum over all its units
    double units[SOURCES];  // that enter it in `span_ticks`, by source
    double joint_units;     // host units that will die together with their neighbours
    double cost;            // in copies, of giving it a stream
    unsigned wait;          // the rung at which it is best collected
    bool is_narrow;         // a narrow stream costs it less than a wide one
};

struct clustering {
    // The caller fills these in, and starts the rest at zero.
    double price;          // of spare space, in copies per unit per tick
    double span_ticks;     // the time over which the added units were written
    unsigned streams_most; // the most clusters that may remain
    double wide_units;     // in a wide superblock
    double narrow_units;   // in a narrow one; 0 if there are no narrow streams

    double group_units[GROUPS];      // by group: the units added to it
    struct cluster clusters[GROUPS]; // a cluster's number is that of one of its groups
    uint8_t owners[GROUPS];          // by group: its cluster
    uint8_t list[GROUPS];            // the numbers of the clusters; when finished, busiest first
    unsigned count;                  // of clusters in `list`
};

// A group's number. So group / RUNGS is its source, and group % RUNGS its wait.
static inline unsigned group_of(enum source source, unsigned wait)
{
    return source * RUNGS + wait;
}

// After a wait of zero, all of a cluster's units are alive.
static inline double cluster_units(const struct cluster *cluster)
{
    return cluster->outlook.alive[0];
}

// Adds `units` units to a group, each with this outlook. `joint_share` is from life_joint_share.
void clustering_add(struct clustering *set, unsigned group, const struct outlook *outlook,
                    double units, double joint_share);

// Joins clusters while that lowers the cost, or while there are more clusters than streams.
// Afterwards every group, even an empty one, belongs to a cluster in `list`, unless all groups are
// empty.
void clustering_finish(struct clustering *set);

// The cluster whose wait is nearest to the group's. `list` must not be empty.
unsigned clustering_nearest(const struct clustering *set, unsigned group);
