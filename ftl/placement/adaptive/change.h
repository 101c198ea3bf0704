// SPDX-License-Identifier: GPL-2.0-or-later
// Notices when the hot data moves.
//
// A long memory tells similar rates of writing apart, but is slow to follow a workload that
// changes. Data that has just turned hot then dies much sooner than its record predicts. The
// surprise of a death is the logarithm of its life over the predicted one. When the mean surprise
// drops suddenly, the policy declares a change for half a drive write: the life tables fade
// quickly, and a life that contradicts its unit's record outweighs the earlier lives.
#pragma once

#include "ftl/placement/adaptive/state.h"

// Adds the surprise of one death: that of a unit with this record, at this age.
void change_note_death(struct change_watch *watch, uint32_t record, uint32_t age_ticks);

// Call this at each tick. Every few ticks it checks the mean surprise, and may declare a change.
void change_check(struct change_watch *watch, uint64_t now);

// Whether a life that began `age_ticks` ago began before the latest change was over. With an age of
// 0 this says whether a change is under way.
static inline bool change_touches(const struct change_watch *watch, uint64_t now,
                                  uint32_t age_ticks)
{
    return watch->calm_at && now < watch->calm_at + age_ticks;
}
