// SPDX-License-Identifier: GPL-2.0-or-later
// Which groups share a stream. Data that shares one is collected at one time, too early for some
// of it and too late for the rest; a stream of its own keeps a superblock open. Both have a cost.
#pragma once

#include "ftl/placement/adaptive/cost.h"

struct cluster {
    struct outlook outlook; // of all its units
    double units[SOURCES];
    double joint_units; // from the host, that will die together with their neighbours
    double cost;
    unsigned wait;
    bool is_narrow;
};

struct clustering {
    // The caller fills these in, and starts the rest at zero.
    double price;
    double span_ticks; // the time in which the units came
    unsigned streams_most;
    double wide_units;   // in a superblock
    double narrow_units; // 0 if there are no narrow streams

    double group_units[GROUPS];
    struct cluster clusters[GROUPS]; // each under the number of one of its groups
    uint8_t owners[GROUPS];          // by group: its cluster
    uint8_t list[GROUPS];            // the clusters that there are; in the end, the busiest first
    unsigned count;
};

static inline unsigned group_of(enum source source, unsigned wait)
{
    return source * RUNGS + wait;
}

static inline double cluster_units(const struct cluster *cluster)
{
    return cluster->outlook.alive[0];
}

void clustering_add(struct clustering *set, unsigned group, const struct outlook *outlook,
                    double units, double joint_share);

// Joins groups while that saves, or while there are more clusters than streams. Then every group
// has an owner, even an empty one, unless all are empty.
void clustering_finish(struct clustering *set);

// The cluster that suits a group best.
unsigned clustering_nearest(const struct clustering *set, unsigned group);
