// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive_plan.h"

#include "ftl/placement/adaptive_cluster.h"
#include "ftl/placement/adaptive_life.h"

#include <math.h>
#include <stdlib.h>

enum {
    PLANS_A_DRIVE_WRITE = 8,
    // A plan takes as long as a few thousand writes, so a small drive plans less often; but not at
    // first, when it has the most to learn.
    INTERVAL_LEAST_UNITS = 32768,
    INTERVAL_STEP_UNITS = 2048,
    MEMORY_DRIVE_WRITES = 3,
};

// Prices, in copies saved by a unit of spare space in a drive write.
#define PRICE_FIRST 8.0
#define PRICE_LEAST 0.5
#define PRICE_MOST 8192.0

struct plan {
    const struct placement *placement;
    struct adaptive *state;
    unsigned stream_count, wide_count;
    struct cost_model model;
    struct clustering clustering;
    uint8_t groups[CLASSES][ROUTES];
    double group_units[GROUPS];
    uint8_t streams[GROUPS]; // by cluster
    bool is_used[ADAPTIVE_STREAMS_MOST];
};

static uint64_t interval_units(const struct placement *placement)
{
    const struct adaptive *state = placement->registers;
    return max_u64(divide_up(placement->user_units, PLANS_A_DRIVE_WRITE),
                   min_u64(state->plans * INTERVAL_STEP_UNITS, INTERVAL_LEAST_UNITS));
}

bool plan_is_due(const struct placement *placement)
{
    const struct adaptive *state = placement->registers;
    return placement->superblocks->write_clock - state->planned_at >= interval_units(placement);
}

static double clamp(double value, double least, double most)
{
    return value < least ? least : value > most ? most : value;
}

// GC takes victims until there is room, so those that it takes show what space is worth. The price
// moves part of the way there, in ratio, since it also steers the choice of victims.
static void price_update(const struct placement *placement)
{
    struct adaptive *state = placement->registers;
    double price = state->price ? rate_load(state->price) : PRICE_FIRST / TICKS_A_DRIVE_WRITE;
    if (state->price_weight) {
        double seen = rate_load(state->price_sum) / rate_load(state->price_weight);
        double step = sqrt(clamp(seen / price, 0.25, 4));
        price *= interval_units(placement) < placement->user_units / 2 ? sqrt(step) : step;
    }
    state->price = rate_store(clamp(price * TICKS_A_DRIVE_WRITE, PRICE_LEAST, PRICE_MOST) /
                              TICKS_A_DRIVE_WRITE);
    state->price_sum = state->price_weight = 0;
}

static void plan_start(struct plan *plan)
{
    const struct placement *placement = plan->placement;
    const struct layout *layout = placement->layout;
    unsigned count = plan->stream_count = adaptive_stream_count(placement);
    while (plan->wide_count < count &&
           layout->streams[plan->wide_count].width_dies == layout->streams[0].width_dies)
        plan->wide_count++;

    uint64_t block_units = placement->superblocks->nand->geometry.block_units.value;
    uint64_t least_units = layout_stream_blocks(layout, count - 1) * block_units;
    uint32_t tick_units = adaptive_tick_units(placement);
    struct clustering *set = &plan->clustering;
    set->price = rate_load(plan->state->price);
    set->streams_most = count;
    set->wide_units = (double)(layout_stream_blocks(layout, 0) * block_units);
    set->narrow_units = plan->wide_count < count ? (double)least_units : 0;
    for (unsigned class = 0; class < CLASSES; class ++)
        set->span_ticks += count_load(plan->state->tables[class].writes) / tick_units;
    cost_model_init(&plan->model, set->price, rung_of(max_u64(1, least_units / tick_units)));
}

static bool table_is_idle(const struct life_table *table)
{
    uint64_t flow = table->writes;
    for (unsigned age = 0; age < RUNGS; age++)
        flow |= table->rows[age].moves;
    return flow == 0;
}

// Sorts the routes of a class into groups, and adds what takes them to the clustering.
static void class_plan(struct plan *plan, unsigned class)
{
    const struct life_table *table = &plan->state->tables[class];
    double hazards[RUNGS];
    struct outlook outlooks[RUNGS];
    unsigned waits[RUNGS];
    if (table_is_idle(table)) {
        // The best wait for lives of random length that are long against it.
        for (unsigned age = 0; age < RUNGS; age++)
            waits[age] =
                rung_of((uint64_t)sqrt(2 * life_guess_ticks(class, age) / plan->model.price));
    } else {
        life_hazards(table, class, life_sighting_ticks(plan->placement), hazards);
        cost_solve(&plan->model, hazards, outlooks, waits);
    }

    enum source host_source = class_kind(class) == KIND_RUN ? FROM_RUN : FROM_SCATTER;
    for (unsigned route = 0; route < ROUTES; route++) {
        bool is_host = route == HOST_ROUTE;
        unsigned age = is_host ? 0 : route;
        unsigned group = group_of(is_host ? host_source : FROM_GC, waits[age]);
        double units = count_load(is_host ? table->writes : table->rows[age].moves);
        plan->groups[class][route] = (uint8_t)group;
        plan->group_units[group] += units;
        clustering_add(&plan->clustering, group, &outlooks[age], units);
    }
}

// A stream's closed superblocks are judged by its latest plan, so it should go on taking the data
// that it took, or the like. An empty stream suits anything.
static double stream_fit(const struct plan *plan, unsigned id, unsigned stream)
{
    const struct cluster *cluster = &plan->clustering.clusters[id];
    double fit = 0;
    for (unsigned group = 0; group < GROUPS; group++)
        if (plan->clustering.owners[group] == id && plan->state->group_streams[group] == stream)
            fit += plan->group_units[group] / cluster_units(cluster);
    if (plan->placement->superblocks->streams[stream].blocks) {
        int rungs_apart =
            abs((int)cluster->wait - (int)(plan->state->streams[stream].wait % RUNGS));
        fit += 0.15 * (2 - rungs_apart);
    }
    return cluster->is_narrow == (stream >= plan->wide_count) ? fit : fit - RUNGS;
}

// The busiest cluster chooses first, so that it is never left with a narrow stream.
static void streams_assign(struct plan *plan)
{
    struct clustering *set = &plan->clustering;
    for (unsigned i = 0; i < set->count; i++) {
        for (unsigned j = i + 1; j < set->count; j++)
            if (cluster_units(&set->clusters[set->list[j]]) >
                cluster_units(&set->clusters[set->list[i]])) {
                uint8_t busier = set->list[j];
                set->list[j] = set->list[i];
                set->list[i] = busier;
            }
        unsigned id = set->list[i];
        double best = -INFINITY;
        for (unsigned stream = 0; stream < plan->stream_count; stream++) {
            double fit = plan->is_used[stream] ? -INFINITY : stream_fit(plan, id, stream);
            if (fit > best) {
                best = fit;
                plan->streams[id] = (uint8_t)stream;
            }
        }
        plan->is_used[plan->streams[id]] = true;
    }
}

static void routes_write(const struct plan *plan)
{
    struct adaptive *state = plan->state;
    for (unsigned group = 0; group < GROUPS; group++)
        state->group_streams[group] = plan->streams[plan->clustering.owners[group]];
    memset(state->routes, 0, sizeof state->routes);
    for (unsigned class = 0; class < CLASSES; class ++)
        for (unsigned route = 0; route < ROUTES; route++)
            state->routes[class][route / 8] |= state->group_streams[plan->groups[class][route]]
                                               << route % 8 * 8;
}

static void streams_write(const struct plan *plan)
{
    const struct clustering *set = &plan->clustering;
    struct adaptive_stream *streams = plan->state->streams;
    for (unsigned i = 0; i < set->count; i++) {
        const struct cluster *cluster = &set->clusters[set->list[i]];
        struct adaptive_stream *stream = &streams[plan->streams[set->list[i]]];
        *stream = (struct adaptive_stream){.wait = cluster->wait};
        for (unsigned age = 0; age < RUNGS; age++)
            stream->patience[age] = rate_store(
                outlook_patience(&cluster->outlook, (unsigned)min_u64(age, RUNGS - 2), set->price));
    }
    // An open superblock that nothing is sent to would hold its space for ever.
    for (unsigned stream = 0; stream < plan->stream_count; stream++)
        if (!plan->is_used[stream] && plan->placement->superblocks->streams[stream].is_open) {
            unsigned nearest =
                clustering_nearest(set, group_of(FROM_GC, streams[stream].wait % RUNGS));
            streams[plan->streams[nearest]].stand_in = stream + 1;
        }
}

static void tables_fade(const struct placement *placement)
{
    struct adaptive *state = placement->registers;
    uint64_t memory_units = (uint64_t)MEMORY_DRIVE_WRITES * placement->user_units;
    uint64_t kept = COUNT_ONE * memory_units / (memory_units + interval_units(placement));
    for (unsigned class = 0; class < CLASSES; class ++)
        life_fade(&state->tables[class], (unsigned)kept);
}

void plan_make(struct placement *placement)
{
    struct plan plan = {.placement = placement, .state = placement->registers};
    price_update(placement);
    plan_start(&plan);
    for (unsigned class = 0; class < CLASSES; class ++)
        class_plan(&plan, class);
    clustering_finish(&plan.clustering);
    if (plan.clustering.count) {
        streams_assign(&plan);
        routes_write(&plan);
        streams_write(&plan);
    }
    tables_fade(placement);
    plan.state->planned_at = placement->superblocks->write_clock;
    plan.state->plans++;
}
