// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/midas/intervals.h"

#define HOT_LIFE_SHARE 0.7

// The first bins are one unit wide, and the later ones an eighth of a doubling.
static unsigned bin_of(uint64_t units)
{
    if (units < INTERVAL_BINS_A_DOUBLING)
        return (unsigned)units;
    unsigned shift = floor_log2(units / INTERVAL_BINS_A_DOUBLING);
    return (unsigned)min_u64((uint64_t)shift * INTERVAL_BINS_A_DOUBLING + (units >> shift),
                             INTERVAL_BINS - 1);
}

static double bin_start(unsigned bin)
{
    if (bin < INTERVAL_BINS_A_DOUBLING)
        return bin;
    uint64_t leading = INTERVAL_BINS_A_DOUBLING + bin % INTERVAL_BINS_A_DOUBLING;
    return (double)(leading << (bin / INTERVAL_BINS_A_DOUBLING - 1));
}

static double bin_middle(unsigned bin)
{
    return (bin_start(bin) + bin_start(bin + 1)) / 2;
}

void intervals_end_life(struct intervals *intervals, struct interval_stamp *stamp, uint64_t now)
{
    if (!stamp->written_at)
        return;
    intervals->counts[bin_of(now + 1 - min_u64(stamp->written_at, now + 1))]++;
    *stamp = (struct interval_stamp){.has_died = true};
}

// A long life is less likely to fit into the epoch, so it is weighted by 1 + life / epoch.
//
// The few hottest units take much of the traffic, and a sample may hit or miss them. But all shares
// must add up to 1. So they are summed from the longest life down, and the shortest lives take
// whatever is left.
void survival_estimate(struct survival *survival, const struct intervals *intervals,
                       uint64_t outliving, uint64_t stride, uint64_t epoch_units)
{
    double epoch = (double)epoch_units, share_a_sample = (double)stride / epoch;
    unsigned last = bin_of(epoch_units);
    double alive = 0;
    survival->epoch_units = epoch;
    for (unsigned bin = INTERVAL_BINS + 1; bin-- > 0;) {
        if (bin <= last)
            alive +=
                share_a_sample * ((double)intervals->counts[bin] * (1 + bin_middle(bin) / epoch) +
                                  (bin == last ? (double)outliving : 0));
        survival->alive[bin] = alive < 1 && bin > 0 ? alive : 1;
    }
    survival->held[0] = 0;
    for (unsigned bin = 0; bin < INTERVAL_BINS; bin++)
        survival->held[bin + 1] =
            survival->held[bin] + (survival->alive[bin] + survival->alive[bin + 1]) / 2 *
                                      (bin_start(bin + 1) - bin_start(bin));
}

static double value_at(const double values[INTERVAL_BINS + 1], double age)
{
    if (age >= bin_start(INTERVAL_BINS))
        return values[INTERVAL_BINS];
    unsigned bin = bin_of((uint64_t)age);
    double part = (age - bin_start(bin)) / (bin_start(bin + 1) - bin_start(bin));
    return values[bin] + part * (values[bin + 1] - values[bin]);
}

double survival_alive(const struct survival *survival, double age)
{
    return value_at(survival->alive, age);
}

double survival_held(const struct survival *survival, double age)
{
    return value_at(survival->held, age);
}

// Writes that live long occupy more units, in proportion to their life.
struct heat_split survival_split(const struct survival *survival, double age)
{
    double writes = 0, space = 0, hot_writes = 0, hot_space = 0;
    unsigned first = bin_of((uint64_t)age), last = bin_of((uint64_t)survival->epoch_units);
    for (unsigned bin = first; bin <= last; bin++) {
        writes += survival->alive[bin] - survival->alive[bin + 1];
        space += (survival->alive[bin] - survival->alive[bin + 1]) * bin_middle(bin);
    }
    for (unsigned bin = first; bin < last && bin_middle(bin) * writes <= HOT_LIFE_SHARE * space;
         bin++) {
        hot_writes += survival->alive[bin] - survival->alive[bin + 1];
        hot_space += (survival->alive[bin] - survival->alive[bin + 1]) * bin_middle(bin);
    }
    return hot_space > 0 ? (struct heat_split){hot_writes / writes, hot_space / space}
                         : (struct heat_split){0};
}
