// SPDX-License-Identifier: GPL-2.0-or-later
// The planner. From the life tables it decides which streams are in use, which data goes to each,
// and when each stream's superblocks are due for collection. A plan has these steps:
//
//   1. Move the price of spare space towards what the latest victims showed.
//   2. For each class and age, find the best wait at that price (cost.h), which gives a group.
//   3. Join the groups into clusters (cluster.h), and give each cluster a stream (streams.h).
//   4. Write the routes, and fade the life tables.
#pragma once

#include "ftl/placement/adaptive/state.h"

// Whether the host has written enough since the last plan.
bool plan_is_due(const struct ssdlab_drive *drive);

// Makes a new plan. It takes the same time on a drive of any size.
void plan_make(struct ssdlab_drive *drive);
