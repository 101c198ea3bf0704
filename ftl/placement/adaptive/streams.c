// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/streams.h"

#include "ftl/placement/adaptive/run.h"

#include <math.h>
#include <stdlib.h>

// There is one lane for every so many wide streams, and at most one for every so many superblocks
// of spare. The lanes are the last of the wide streams.
enum {
    WIDE_STREAMS_A_LANE = 4,
    SPARE_SUPERBLOCKS_A_LANE = 16
};

// The weight of a rung of wait in stream_fit.
#define FIT_A_RUNG 0.15

struct stream_pool stream_pool_make(struct ssdlab_drive *drive)
{
    struct stream_pool pool = {.drive = drive, .count = drive->stream_count};
    while (pool.wide_count < pool.count &&
           adaptive_superblock_units(drive, pool.wide_count) == adaptive_superblock_units(drive, 0))
        pool.wide_count++;
    uint64_t lanes = min_u64(pool.wide_count / WIDE_STREAMS_A_LANE,
                             drive->shape.spare_units / adaptive_superblock_units(drive, 0) /
                                 SPARE_SUPERBLOCKS_A_LANE);
    pool.lanes = ((1ULL << lanes) - 1) << (pool.wide_count - lanes);
    return pool;
}

// How well a stream suits the cluster `id`. A stream's closed superblocks are judged by its latest
// plan, so it should go on taking the data that it took, or similar data:
//
//   fit = the share of the cluster's data that already went to this stream
//         + FIT_A_RUNG x (2 - the rungs between their waits)     unless the stream is empty
//         - RUNGS                                                if it has the wrong width
static double stream_fit(const struct stream_pool *pool, const struct clustering *set, unsigned id,
                         unsigned stream)
{
    const struct adaptive *state = pool->drive->state;
    const struct cluster *cluster = &set->clusters[id];
    double fit = 0;
    for (unsigned group = 0; group < GROUPS; group++)
        if (set->owners[group] == id && state->group_streams[group] == stream)
            fit += set->group_units[group] / cluster_units(cluster);
    if (ssdlab_stream(pool->drive, stream).held_units)
        fit +=
            FIT_A_RUNG * (2 - abs((int)cluster->wait - (int)(state->streams[stream].wait % RUNGS)));
    return cluster->is_narrow == (stream >= pool->wide_count) ? fit : fit - RUNGS;
}

// The stream that fits best, of those that have no bit in `taken`.
static unsigned stream_choose(const struct stream_pool *pool, const struct clustering *set,
                              unsigned id, uint64_t taken)
{
    unsigned best = 0;
    double best_fit = -INFINITY;
    for (unsigned stream = 0; stream < pool->count; stream++) {
        double fit = taken >> stream & 1 ? -INFINITY : stream_fit(pool, set, id, stream);
        if (fit > best_fit) {
            best_fit = fit;
            best = stream;
        }
    }
    return best;
}

// Whether a stream has an open superblock that nothing is sent to any more. That would hold its
// space for ever, so the callers make the stream a stand-in for one that is `used`.
static bool stream_is_abandoned(const struct stream_pool *pool, uint64_t used, unsigned stream)
{
    const struct adaptive *state = pool->drive->state;
    used |= runs_busy_lanes(&state->runs, state->planned_at);
    return !(used >> stream & 1) && ssdlab_stream(pool->drive, stream).is_open;
}

static void stream_plan(struct adaptive_stream *stream, const struct cluster *cluster, double price)
{
    *stream = (struct adaptive_stream){.wait = cluster->wait};
    for (unsigned age = 0; age < RUNGS; age++)
        stream->patience[age] = rate_store(
            outlook_patience(&cluster->outlook, (unsigned)min_u64(age, RUNGS - 2), price));
}

void streams_follow(const struct stream_pool *pool, const struct clustering *set)
{
    struct adaptive *state = pool->drive->state;
    unsigned streams[GROUPS] = {0}; // by cluster
    uint64_t used = 0;
    // The busiest cluster chooses first, so it is never forced to take a narrow stream.
    for (const uint8_t *id = set->list; id < set->list + set->count; id++) {
        streams[*id] = stream_choose(pool, set, *id, used | pool->lanes);
        stream_plan(&state->streams[streams[*id]], &set->clusters[*id], set->price);
        used |= 1ULL << streams[*id];
    }
    for (unsigned group = 0; group < GROUPS; group++)
        state->group_streams[group] = streams[set->owners[group]];
    for (unsigned stream = 0; stream < pool->count; stream++) {
        state->streams[stream].is_planned = used >> stream & 1;
        if (!stream_is_abandoned(pool, used, stream))
            continue;
        unsigned wait = adaptive_stream_plan(state, stream)->wait % RUNGS;
        state->streams[streams[clustering_nearest(set, group_of(FROM_GC, wait))]].stand_in =
            stream + 1;
    }
    state->runs.lanes = pool->lanes;
}

void streams_fall_back(const struct stream_pool *pool)
{
    struct adaptive *state = pool->drive->state;
    unsigned gc_stream = pool->count > 1;
    memset(state->streams, 0, sizeof state->streams);
    for (unsigned group = 0; group < GROUPS; group++)
        state->group_streams[group] = group / RUNGS == FROM_GC ? gc_stream : 0;
    for (unsigned stream = 0; stream < pool->count; stream++)
        if (stream_is_abandoned(pool, 1 | 1U << gc_stream, stream))
            state->streams[gc_stream].stand_in = stream + 1;
    state->runs.lanes = pool->lanes;
}
