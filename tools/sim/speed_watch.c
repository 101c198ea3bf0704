// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/speed_watch.h"

#include <math.h>
#include <stdlib.h>

#include "common/check.h"

static const uint64_t SECOND_NS = 1000000000;

struct speed_watch *speed_watch_create(struct speed_criterion criterion, uint64_t start_ns)
{
    struct speed_watch *watch =
        check_memory(calloc(1, sizeof *watch + criterion.seconds * sizeof(double)));
    watch->criterion = criterion;
    watch->second_end_ns = start_ns + criterion.ramp_ns + SECOND_NS;
    watch->speeds = (double *)(watch + 1);
    return watch;
}

static bool is_met(const struct speed_watch *watch)
{
    const struct speed_criterion *criterion = &watch->criterion;
    uint64_t count = criterion->seconds;
    if (watch->seconds < count)
        return false;
    double mean = 0, farthest = 0, moment = 0, spread = 0;
    for (uint64_t i = 0; i < count; i++)
        mean += watch->speeds[i] / (double)count;
    for (uint64_t age = 0; age < count; age++) {
        double distance = watch->speeds[(watch->seconds + age) % count] - mean;
        double from_middle = (double)age - (double)(count - 1) / 2;
        farthest = fmax(farthest, fabs(distance));
        moment += from_middle * distance;
        spread += from_middle * from_middle;
    }
    // The slope is that of the line of least squares.
    double value = criterion->is_of_slope ? fabs(moment / spread) : farthest;
    return (criterion->is_percent ? 100 * value / mean : value) < criterion->limit;
}

bool speed_watch_note(struct speed_watch *watch, uint64_t now_ns, uint64_t bytes)
{
    uint64_t count = watch->criterion.seconds;
    for (uint64_t empty = 0; now_ns >= watch->second_end_ns; empty++) {
        watch->speeds[watch->seconds++ % count] = watch->current;
        watch->current = 0;
        if (is_met(watch))
            return true;
        // Once every second in the ring is empty, more of them change nothing.
        watch->second_end_ns +=
            SECOND_NS * (1 + (empty > count ? (now_ns - watch->second_end_ns) / SECOND_NS : 0));
    }
    if (now_ns + SECOND_NS >= watch->second_end_ns)
        watch->current += watch->criterion.is_of_bytes ? (double)bytes : 1;
    return false;
}
