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

// Interpolates linearly between the values of two rungs.
static double value_at(const double values[RUNGS + 1], struct ladder_point point)
{
    return values[point.rung] + point.part * (values[point.rung + 1] - values[point.rung]);
}

// Fills in `alive`, and starts each `cost` as that of the dead space alone. `points` are the ages
// that the data reaches after each wait.
//
// If the cumulative hazard rises by x during a rung, the share e^-x of the units survives it, and
// the mean number alive during the rung is that at its end times (e^x - 1) / x.
static void outlook_start(struct outlook *outlook, const struct ladder_point points[RUNGS],
                          const double cumulative_hazards[RUNGS + 1], double price)
{
    double alive = 1, dead_ticks = 0, cumulative_before = value_at(cumulative_hazards, points[0]);
    outlook->alive[0] = 1;
    outlook->cost[0] = 0;
    for (unsigned wait = 1; wait < RUNGS; wait++) {
        double cumulative = value_at(cumulative_hazards, points[wait]),
               x = cumulative - cumulative_before;
        // (e^x - 1) / x, by its series: libm's exp differs from host to host.
        double growth = 1 + x * (1 / 2.0 + x * (1 / 6.0 + x * (1 / 24.0)));
        double kept = alive * (1 / (1 + x * growth));
        dead_ticks += (1 - kept * growth) * rung_width_ticks(wait - 1);
        alive = kept > ALIVE_LEAST ? kept : ALIVE_LEAST;
        cumulative_before = cumulative;
        outlook->alive[wait] = alive;
        outlook->cost[wait] = price * dead_ticks;
    }
}

// Returns V(age), and sets the wait that achieves it. `future_costs` holds V of the greater ages.
//
// V(age + wait) is interpolated between two rungs. After a short wait the lower rung is `age`
// itself, so V(age) is on both sides of the equation. With D the cost of the dead space, S the
// share alive and p the point's `part`:
//
//   V = D + S x (1 + (1 - p) x V + p x V_next)
//   V = (D + S + S x p x V_next) / (1 - S x (1 - p))
//
// On the last rung V_next is V too, which leaves V = (D + S) / (1 - S). D only grows with the wait,
// so the search stops once D alone reaches the best cost so far.
static double future_cost_solve(const struct cost_model *model, const struct outlook *outlook,
                                unsigned age, const double future_costs[RUNGS + 1],
                                unsigned *best_wait)
{
    double least = INFINITY;
    *best_wait = RUNGS - 1;
    for (unsigned wait = model->least_wait; wait < RUNGS && outlook->cost[wait] < least; wait++) {
        struct ladder_point point = model->sums[age][wait];
        double alive = outlook->alive[wait], cost = outlook->cost[wait] + alive;
        if (age == RUNGS - 1)
            cost /= 1 - alive;
        else if (point.rung == age)
            cost = (cost + alive * point.part * future_costs[age + 1]) /
                   (1 - alive * (1 - point.part));
        else
            cost += alive * value_at(future_costs, point);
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
    // The cumulative hazard H at the start of each rung. S(a, t) = e^-(H(a + t) - H(a)).
    double cumulative_hazards[RUNGS + 1] = {0}, future_costs[RUNGS + 1] = {0};
    for (unsigned age = 0; age < RUNGS; age++)
        cumulative_hazards[age + 1] =
            cumulative_hazards[age] + hazards[age] * rung_width_ticks(age);

    for (unsigned age = RUNGS; age-- > 0;) {
        struct outlook *outlook = &outlooks[age];
        outlook_start(outlook, model->sums[age], cumulative_hazards, model->price);
        future_costs[age] = future_cost_solve(model, outlook, age, future_costs, &best_waits[age]);
        future_costs[RUNGS] = future_costs[RUNGS - 1];
        for (unsigned wait = 0; wait < RUNGS; wait++)
            outlook->cost[wait] +=
                outlook->alive[wait] * (1 + value_at(future_costs, model->sums[age][wait]));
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
    // Start from a floor, so that noise in the tables cannot make a superblock due that has hardly
    // a dead unit.
    double most = cost_random_patience(1.0 / LIFE_MOST_TICKS, price) / 2;
    for (unsigned later = wait + 1; later < RUNGS; later++) {
        double ticks = rung_ticks(later) - rung_ticks(wait);
        // Leave out the space of the units that are dead already. break_even_price in victims.c
        // counts that from the superblock's own figures.
        double saved = cost[wait] - cost[later] + price * dead * ticks;
        double rate = saved / (alive[wait] * ticks);
        // For the next rung, take the instantaneous rate: also leave out the space of the units
        // that die during the rung, and divide by the mean number alive. The plain mean over the
        // rung would make older superblocks seem due sooner, as their rungs are wider.
        if (later == wait + 1) {
            double mean = life_mean_alive(alive[wait], alive[later]);
            rate = (saved + price * (alive[wait] - mean) * ticks) / (mean * ticks);
        }
        if (rate > most)
            most = rate;
    }
    return most;
}

// A death saves the copy that was due, and the future cost V that would have followed it. So
// patience = hazard x (1 + V). For cold data, V is about sqrt(2 x price / hazard).
double cost_random_patience(double hazard, double price)
{
    return hazard + sqrt(2 * price * hazard);
}
