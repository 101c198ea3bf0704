// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/plan.h"

#include "ftl/placement/adaptive/change.h"
#include "ftl/placement/adaptive/life.h"
#include "ftl/placement/adaptive/streams.h"

#include <math.h>

enum {
    PLANS_A_DRIVE_WRITE = 8,
    // A plan takes as long as a few thousand writes, so plans are at least this many host units
    // apart, even on a small drive. That bound grows from zero by one step for each plan, because
    // the policy has the most to learn at first.
    INTERVAL_LEAST_UNITS = 32768,
    INTERVAL_STEP_UNITS = 512,
    // The life tables remember about this many drive writes.
    MEMORY_DRIVE_WRITES = 3,
    // While the workload changes, they remember one drive write divided by this.
    CHANGING_MEMORY_PART = 4,
};

// The first price and its bounds, in copies saved by a unit of spare space in a drive write.
#define PRICE_FIRST 8.0
#define PRICE_LEAST 0.5
#define PRICE_MOST 8192.0

// The ratio at which borrowing_misleads gives up. Chance alone gives up to 1.1 or so.
#define BORROWED_WAITS_MOST 1.25

// The working memory of one plan.
struct plan {
    const struct ssdlab_drive *drive; // that the plan is for
    struct adaptive *state;           // what the policy keeps between plans
    struct stream_pool pool;          // the streams that it can choose from
    struct cost_model model;          // what each way of treating a class would cost
    struct clustering clustering;     // joins groups until the streams are enough
    uint8_t groups[CLASSES][ROUTES];  // the group of each route
};

// The host units from one plan to the next.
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

// GC takes victims until there is room, so their mean break-even price shows what space is worth.
// The price also steers the choice of victims, so it moves only part of the way:
//
//   price *= (seen / price)^(1/4)
//
// The ratio is first limited to between 1/4 and 4. The exponent is 1/2 if plans are half a drive
// write or more apart.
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

// Finds the group of each route of a class, and adds the units that take the route to the
// clustering.
static void class_plan(struct plan *plan, unsigned class)
{
    const struct life_table *table = &plan->state->tables[class];
    double hazards[RUNGS];
    struct outlook outlooks[RUNGS];
    unsigned waits[RUNGS];
    if (table_is_idle(table)) {
        // Nothing takes these routes now, so a guess will do. For cold data that dies at random,
        // the best wait is about sqrt(2 x life / price).
        for (unsigned age = 0; age < RUNGS; age++)
            waits[age] =
                rung_of((uint64_t)sqrt(2 * life_guess_ticks(class, age) / plan->model.price));
    } else {
        life_hazards(table, class, life_sighting_ticks(plan->drive), hazards);
        cost_solve(&plan->model, hazards, outlooks, waits);
    }

    enum source host_source = class_kind(class) == KIND_SCATTER ? FROM_SCATTER : FROM_RUN;
    // Compact records estimate a unit's age from its stream, which works best if host writes and
    // survivors have different streams. Counting all deaths as joint makes clustering keep them
    // apart.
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

// Whether shared records give wrong classes. If neighbours are alike, the units that borrow a
// record are written as often as its owner, so each class has writes = births x sharing units. If
// they are not, hot units pass for cold, and the waits planned for them are too long. So this
// compares the sum of the waits over all writes with the sum that the owners' writes predict.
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

// Scales every count by memory / (memory + interval), so that it decays by about a factor of e over
// the length of the memory.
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
        streams_fall_back(&plan.pool);
    else
        streams_follow(&plan.pool, &plan.clustering);
    routes_write(&plan);
    tables_fade(drive);
    plan.state->planned_at = ssdlab_write_clock(drive);
    plan.state->plans++;
}
