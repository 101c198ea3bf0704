// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/cluster.h"

#include <math.h>
#include <stdlib.h>

// The share of an open superblock that holds nothing live: the unwritten half, on average, and what
// dies in the written half meanwhile.
#define OPEN_SHARE 0.6

// Data that dies together empties whole superblocks, unless survivors are mixed into it. Life
// tables cannot see that, so each such unit is charged this many copies, times the share of
// survivors in its cluster.
#define MIXING_COST 3.0

// A narrow stream leaves dies idle, so each of its units is charged this fraction of a copy.
#define NARROW_COST 0.25

void clustering_add(struct clustering *set, unsigned group, const struct outlook *outlook,
                    double units, double joint_share)
{
    if (units == 0)
        return;
    set->group_units[group] += units;
    outlook_add(&set->clusters[group].outlook, outlook, units);
    set->clusters[group].units[group / RUNGS] += units;
    if (group / RUNGS != FROM_GC)
        set->clusters[group].joint_units += units * joint_share;
}

// The cost of giving a cluster a stream with superblocks of this size: that of its data at the best
// wait, plus that of the open superblock's unused space. Sets `wait` to that best wait.
//
// A superblock cannot be collected before it is full, so its average unit waits at least half of
// the time that it takes to fill.
static double stream_cost(const struct clustering *set, const struct cluster *cluster,
                          double superblock_units, unsigned *wait)
{
    double half_fill_ticks = superblock_units / 2 * set->span_ticks / cluster_units(cluster);
    unsigned least =
        half_fill_ticks < AGE_MOST_TICKS ? rung_of((uint64_t)half_fill_ticks) : RUNGS - 1;
    *wait = outlook_best_wait(&cluster->outlook, least ? least : 1);
    return cluster->outlook.cost[*wait] +
           set->price * OPEN_SHARE * superblock_units * set->span_ticks;
}

// Chooses between a wide and a narrow stream, and sets the cluster's `cost`, `wait` and
// `is_narrow`.
static void cluster_weigh(const struct clustering *set, struct cluster *cluster)
{
    double cost = stream_cost(set, cluster, set->wide_units, &cluster->wait);
    cluster->is_narrow = false;
    if (set->narrow_units > 0) {
        unsigned wait;
        // A run comes in a burst and needs all the dies, so its units are charged one more copy.
        double slowness = NARROW_COST * cluster_units(cluster) + cluster->units[FROM_RUN];
        double narrow_cost = stream_cost(set, cluster, set->narrow_units, &wait) + slowness;
        if (narrow_cost < cost) {
            cost = narrow_cost;
            cluster->wait = wait;
            cluster->is_narrow = true;
        }
    }
    cluster->cost = cost + MIXING_COST * cluster->joint_units * cluster->units[FROM_GC] /
                               cluster_units(cluster);
}

static void cluster_join(const struct clustering *set, struct cluster *into,
                         const struct cluster *other)
{
    outlook_add(&into->outlook, &other->outlook, 1);
    for (unsigned source = 0; source < SOURCES; source++)
        into->units[source] += other->units[source];
    into->joint_units += other->joint_units;
    cluster_weigh(set, into);
}

// For each pair of clusters: what joining them would add to the cost. A negative loss is a saving.
struct losses {
    float of[GROUPS][GROUPS]; // by the two clusters' numbers
};

static void losses_update(const struct clustering *set, struct losses *losses, unsigned changed)
{
    for (unsigned i = 0; i < set->count; i++) {
        unsigned other = set->list[i];
        if (other == changed)
            continue;
        struct cluster joined = set->clusters[changed];
        cluster_join(set, &joined, &set->clusters[other]);
        losses->of[changed][other] = losses->of[other][changed] =
            (float)(joined.cost - set->clusters[changed].cost - set->clusters[other].cost);
    }
}

// Joins the pair with the least loss. Returns false, and joins none, if that would raise the cost
// and there are enough streams.
static bool cheapest_pair_join(struct clustering *set, struct losses *losses)
{
    unsigned kept = set->list[0], gone = set->list[1], gone_at = 1;
    for (unsigned i = 0; i < set->count; i++)
        for (unsigned j = i + 1; j < set->count; j++)
            if (losses->of[set->list[i]][set->list[j]] < losses->of[kept][gone]) {
                kept = set->list[i];
                gone = set->list[j];
                gone_at = j;
            }
    if (losses->of[kept][gone] > 0 && set->count <= set->streams_most)
        return false;

    cluster_join(set, &set->clusters[kept], &set->clusters[gone]);
    set->list[gone_at] = set->list[--set->count];
    for (unsigned group = 0; group < GROUPS; group++)
        if (set->owners[group] == gone)
            set->owners[group] = (uint8_t)kept;
    losses_update(set, losses, kept);
    return true;
}

// An insertion sort, which puts the cluster with the most units first.
static void list_sort(struct clustering *set)
{
    for (unsigned i = 1; i < set->count; i++) {
        uint8_t id = set->list[i];
        unsigned at = i;
        for (; at > 0 &&
               cluster_units(&set->clusters[set->list[at - 1]]) < cluster_units(&set->clusters[id]);
             at--)
            set->list[at] = set->list[at - 1];
        set->list[at] = id;
    }
}

void clustering_finish(struct clustering *set)
{
    struct losses losses = {0};
    for (unsigned group = 0; group < GROUPS; group++) {
        set->owners[group] = (uint8_t)group;
        if (cluster_units(&set->clusters[group]) == 0)
            continue;
        cluster_weigh(set, &set->clusters[group]);
        losses_update(set, &losses, group);
        set->list[set->count++] = (uint8_t)group;
    }
    while (set->count > 1 && cheapest_pair_join(set, &losses))
        continue;
    list_sort(set);
    for (unsigned group = 0; group < GROUPS && set->count; group++)
        if (cluster_units(&set->clusters[group]) == 0)
            set->owners[group] = (uint8_t)clustering_nearest(set, group);
}

// The distance is in rungs of wait, less the share of the cluster that comes from the group's
// source. That share is at most 1, so it only breaks ties.
unsigned clustering_nearest(const struct clustering *set, unsigned group)
{
    unsigned nearest = set->list[0];
    double least = INFINITY;
    for (unsigned i = 0; i < set->count; i++) {
        const struct cluster *cluster = &set->clusters[set->list[i]];
        double distance = abs((int)cluster->wait - (int)(group % RUNGS)) -
                          cluster->units[group / RUNGS] / cluster_units(cluster);
        if (distance < least) {
            least = distance;
            nearest = set->list[i];
        }
    }
    return nearest;
}
