// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/plan.h"

#include "ftl/placement/adaptive/change.h"
#include "ftl/placement/adaptive/life.h"
#include "ftl/placement/adaptive/streams.h"

#include <math.h>

enum {
    PLANS_A_DRIVE_WRITE = 8,
    // A plan takes as long as a few thousand writes, so a small drive plans less often; but not at
    // first, when it has the most to learn.
    INTERVAL_LEAST_UNITS = 32768,
    INTERVAL_STEP_UNITS = 512,
    MEMORY_DRIVE_WRITES = 3,
    CHANGING_MEMORY_PART =
        4, // while the workload changes, the memory is this part of a drive write
};

// Prices, in copies saved by a unit of spare space in a drive write.
#define PRICE_FIRST 8.0
#define PRICE_LEAST 0.5
#define PRICE_MOST 8192.0

// Times the waits of those that own a record. Chance alone gives up to 1.1 or so.
#define BORROWED_WAITS_MOST 1.25

struct plan {
    const struct ssdlab_drive *drive;
    struct adaptive *state;
    struct stream_pool pool;
    struct cost_model model;
    struct clustering clustering;
    uint8_t groups[CLASSES][ROUTES];
};

static uint64_t interval_units(const struct ssdlab_drive *drive)
{
    const struct adaptive *state = drive->state;
    return max_u64(divide_up(drive->shape.user_units, PLANS_A_DRIVE_WRITE),
                   min_u64(state->plans * INTERVAL_STEP_UNITS, INTERVAL_LEAST_UNITS));
}

bool plan_is_due(const struct ssdlab_drive *drive)
{
    const struct adaptive *state = drive->state;
    return ssdlab_write_clock(drive) - state->planned_at >= interval_units(drive);
}

static double clamp(double value, double least, double most)
{
    return value < least ? least : value > most ? most : value;
}

// GC takes victims until there is room, so those that it takes show what space is worth. The price
// moves part of the way there, in ratio, since it also steers the choice of victims.
static void price_update(const struct ssdlab_drive *drive)
{
    struct adaptive *state = drive->state;
    double price = state->price ? rate_load(state->price) : PRICE_FIRST / TICKS_A_DRIVE_WRITE;
    if (state->price_weight) {
        double seen = rate_load(state->price_sum) / rate_load(state->price_weight);
        double step = sqrt(clamp(seen / price, 0.25, 4));
        price *= interval_units(drive) < drive->shape.user_units / 2 ? sqrt(step) : step;
    }
    state->price = rate_store(clamp(price * TICKS_A_DRIVE_WRITE, PRICE_LEAST, PRICE_MOST) /
                              TICKS_A_DRIVE_WRITE);
    state->price_sum = state->price_weight = 0;
}

static void plan_start(struct plan *plan)
{
    const struct ssdlab_drive *drive = plan->drive;
    const struct stream_pool *pool = &plan->pool;
    uint64_t least_units = adaptive_superblock_units(drive, pool->count - 1);
    uint32_t tick_units = adaptive_tick_units(drive);
    struct clustering *set = &plan->clustering;
    set->price = rate_load(plan->state->price);
    set->streams_most = pool->count - (unsigned)__builtin_popcountll(pool->lanes);
    set->wide_units = (double)adaptive_superblock_units(drive, 0);
    set->narrow_units = pool->wide_count < pool->count ? (double)least_units : 0;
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
        life_hazards(table, class, life_sighting_ticks(plan->drive), hazards);
        cost_solve(&plan->model, hazards, outlooks, waits);
    }

    enum source host_source = class_kind(class) == KIND_SCATTER ? FROM_SCATTER : FROM_RUN;
    // Compact records take a unit's age from its stream, which works best if the host's writes and
    // the survivors have different ones. So they are kept apart, as data that dies together is.
    double joint_share = adaptive_is_compact(plan->drive) ? 1 : life_joint_share(table);
    for (unsigned route = 0; route < ROUTES; route++) {
        bool is_host = route == HOST_ROUTE;
        unsigned age = is_host ? 0 : route;
        unsigned group = group_of(is_host ? host_source : FROM_GC, waits[age]);
        double units = count_load(is_host ? table->writes : table->rows[age].moves);
        plan->groups[class][route] = (uint8_t)group;
        clustering_add(&plan->clustering, group, &outlooks[age], units, joint_share);
    }
}

// Units that borrow a record fall into the classes of those that own one as long as neighbours are
// alike. If they are not, hot ones pass for cold, and the waits planned for them come out too long.
static bool borrowing_misleads(const struct plan *plan)
{
    double all_ticks = 0, owners_ticks = 0;
    for (unsigned class = 0; class < CLASSES; class ++) {
        const struct life_table *table = &plan->state->tables[class];
        double ticks = rung_ticks(plan->groups[class][HOST_ROUTE] % RUNGS);
        all_ticks += ticks * count_load(table->writes);
        owners_ticks += ticks * count_load(table->births) * adaptive_sharing_units(plan->drive);
    }
    return all_ticks > BORROWED_WAITS_MOST * owners_ticks;
}

static void routes_write(const struct plan *plan)
{
    struct adaptive *state = plan->state;
    memset(state->routes, 0, sizeof state->routes);
    for (unsigned class = 0; class < CLASSES; class ++)
        for (unsigned route = 0; route < ROUTES; route++)
            state->routes[class][route / 8] |= state->group_streams[plan->groups[class][route]]
                                               << route % 8 * 8;
}

static void tables_fade(const struct ssdlab_drive *drive)
{
    struct adaptive *state = drive->state;
    uint64_t memory_units = (uint64_t)MEMORY_DRIVE_WRITES * drive->shape.user_units;
    if (change_touches(&state->watch, state->now, 0))
        memory_units = drive->shape.user_units / CHANGING_MEMORY_PART;
    uint64_t kept = COUNT_ONE * memory_units / (memory_units + interval_units(drive));
    for (unsigned class = 0; class < CLASSES; class ++)
        life_fade(&state->tables[class], (unsigned)kept);
}

void plan_make(struct ssdlab_drive *drive)
{
    struct plan plan = {.drive = drive, .state = drive->state, .pool = stream_pool_make(drive)};
    price_update(drive);
    plan_start(&plan);
    for (unsigned class = 0; class < CLASSES; class ++)
        class_plan(&plan, class);
    clustering_finish(&plan.clustering);
    if (plan.clustering.count == 0 || borrowing_misleads(&plan))
        streams_keep_plain(&plan.pool);
    else
        streams_follow(&plan.pool, &plan.clustering);
    routes_write(&plan);
    tables_fade(drive);
    plan.state->planned_at = ssdlab_write_clock(drive);
    plan.state->plans++;
}
