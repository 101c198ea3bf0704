// SPDX-License-Identifier: GPL-2.0-or-later
// Implements fio's `steadystate`: measures the speed of a group of lanes in each second of virtual
// time, and says when it meets a speed_criterion.
#pragma once

#include "tools/sim/source.h"

enum {
    SPEED_WATCH_MOST_SECONDS = 3600
};

struct speed_watch {
    struct speed_criterion criterion;
    uint64_t second_end_ns; // when the current second ends
    uint64_t seconds;       // that have ended since the ramp
    double current;         // requests or bytes in the second under way
    double *speeds;         // of the latest seconds, in a ring
};

// Free it with free().
struct speed_watch *speed_watch_create(struct speed_criterion criterion, uint64_t start_ns);

// Counts a request that is about to be sent. True if the criterion was met before `now_ns`.
bool speed_watch_note(struct speed_watch *watch, uint64_t now_ns, uint64_t bytes);
