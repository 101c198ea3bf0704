// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/cost.h"

#include "ftl/placement/adaptive/life.h"

#include <math.h>

// Keeps the sums clear of subnormal numbers, which are slow.
#define ALIVE_LEAST 1e-9

void cost_model_init(struct cost_model *model, double price, unsigned least_wait)
{
    model->price = price;
    model->least_wait = least_wait;
    for (unsigned age = 0; age < RUNGS; age++)
        for (unsigned wait = 0; wait < RUNGS; wait++) {
            uint32_t ticks = rung_ticks(age) + rung_ticks(wait);
            unsigned rung = rung_of(ticks);
            model->sums[age][wait] = (struct ladder_point){
                rung, (double)(ticks - rung_ticks(rung)) / rung_width_ticks(rung)};
        }
}

static double value_at(const double values[RUNGS + 1], struct ladder_point point)
{
    return values[point.rung] + point.part * (values[point.rung + 1] - values[point.rung]);
}

// Fills in who is alive, and as the cost the dead space alone.
static void outlook_start(struct outlook *outlook, const struct ladder_point points[RUNGS],
                          const double risks[RUNGS + 1], double price)
{
    double alive = 1, dead_ticks = 0, risk_before = value_at(risks, points[0]);
    outlook->alive[0] = 1;
    outlook->cost[0] = 0;
    for (unsigned wait = 1; wait < RUNGS; wait++) {
        double risk = value_at(risks, points[wait]), x = risk - risk_before;
        // (e^x - 1) / x, by its series: libm's exp differs from host to host.
        double growth = 1 + x * (1 / 2.0 + x * (1 / 6.0 + x * (1 / 24.0)));
        double kept = alive * (1 / (1 + x * growth));
        dead_ticks += (1 - kept * growth) * rung_width_ticks(wait - 1);
        alive = kept > ALIVE_LEAST ? kept : ALIVE_LEAST;
        risk_before = risk;
        outlook->alive[wait] = alive;
        outlook->cost[wait] = price * dead_ticks;
    }
}

// A survivor's future lies between that of its rung and that of the next. After a short wait the
// first is the very one sought, which makes an equation.
static double future_solve(const struct cost_model *model, const struct outlook *outlook,
                           unsigned age, const double futures[RUNGS + 1], unsigned *best_wait)
{
    double least = INFINITY;
    *best_wait = RUNGS - 1;
    for (unsigned wait = model->least_wait; wait < RUNGS && outlook->cost[wait] < least; wait++) {
        struct ladder_point point = model->sums[age][wait];
        double alive = outlook->alive[wait], cost = outlook->cost[wait] + alive;
        if (age == RUNGS - 1)
            cost /= 1 - alive;
        else if (point.rung == age)
            cost = (cost + alive * point.part * futures[age + 1]) / (1 - alive * (1 - point.part));
        else
            cost += alive * value_at(futures, point);
        if (cost < least) {
            least = cost;
            *best_wait = wait;
        }
    }
    return least;
}

void cost_solve(const struct cost_model *model, const double hazards[RUNGS],
                struct outlook outlooks[RUNGS], unsigned best_waits[RUNGS])
{
    double risks[RUNGS + 1] = {0}, futures[RUNGS + 1] = {0};
    for (unsigned age = 0; age < RUNGS; age++)
        risks[age + 1] = risks[age] + hazards[age] * rung_width_ticks(age);

    for (unsigned age = RUNGS; age-- > 0;) {
        struct outlook *outlook = &outlooks[age];
        outlook_start(outlook, model->sums[age], risks, model->price);
        futures[age] = future_solve(model, outlook, age, futures, &best_waits[age]);
        futures[RUNGS] = futures[RUNGS - 1];
        for (unsigned wait = 0; wait < RUNGS; wait++)
            outlook->cost[wait] +=
                outlook->alive[wait] * (1 + value_at(futures, model->sums[age][wait]));
    }
}

void outlook_add(struct outlook *restrict sum, const struct outlook *restrict outlook, double units)
{
    for (unsigned wait = 0; wait < RUNGS; wait++) {
        sum->alive[wait] += units * outlook->alive[wait];
        sum->cost[wait] += units * outlook->cost[wait];
    }
}

unsigned outlook_best_wait(const struct outlook *outlook, unsigned least_wait)
{
    unsigned best = least_wait;
    for (unsigned wait = least_wait + 1; wait < RUNGS; wait++)
        if (outlook->cost[wait] < outlook->cost[best])
            best = wait;
    return best;
}

double outlook_patience(const struct outlook *outlook, unsigned wait, double price)
{
    const double *alive = outlook->alive, *cost = outlook->cost;
    double dead = alive[0] - alive[wait];
    // No noise in the tables may make a superblock due that has hardly a dead unit.
    double most = cost_random_patience(1.0 / LIFE_MOST_TICKS, price) / 2;
    for (unsigned later = wait + 1; later < RUNGS; later++) {
        double ticks = rung_ticks(later) - rung_ticks(wait);
        // The space of those that are dead already is the superblock's own to count.
        double saved = cost[wait] - cost[later] + price * dead * ticks;
        double rate = saved / (alive[wait] * ticks);
        // For the next rung take the rate of the moment. The mean over the rung would make older
        // superblocks seem riper, as their rungs are wider.
        if (later == wait + 1) {
            double mean = life_mean_alive(alive[wait], alive[later]);
            rate = (saved + price * (alive[wait] - mean) * ticks) / (mean * ticks);
        }
        if (rate > most)
            most = rate;
    }
    return most;
}

// A death saves the copy that was due, and the copies and dead space that would have followed.
double cost_random_patience(double hazard, double price)
{
    return hazard + sqrt(2 * price * hazard);
}
