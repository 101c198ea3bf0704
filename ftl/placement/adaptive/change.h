// SPDX-License-Identifier: GPL-2.0-or-later
// Notices when the hot data moves.
//
// A long memory tells similar rates of writing apart, but clings to the past when the workload
// changes. Data that has just turned hot then dies much sooner than its record says. When the mean
// of that surprise drops suddenly, the policy doubts what it knows: the life tables fade quickly,
// and a record that its unit's next life contradicts is started afresh.
#pragma once

#include "ftl/placement/adaptive/state.h"

// Counts a death, of a unit with this record at this age.
void change_note_death(struct change_watch *watch, uint32_t record, uint32_t age_ticks);

// To be called at each tick.
void change_look(struct change_watch *watch, uint64_t now);

// Whether a life that began so many ticks ago reaches back into a change, or to before one. With an
// age of 0 this says whether a change is under way.
static inline bool change_touches(const struct change_watch *watch, uint64_t now,
                                  uint32_t age_ticks)
{
    return watch->calm_at && now < watch->calm_at + age_ticks;
}
