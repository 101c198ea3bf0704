// SPDX-License-Identifier: GPL-2.0-or-later
// The planner: from the life tables to the streams in use, the routes into them, and when each
// one's superblocks are due.
#pragma once

#include "ftl/placement/adaptive/state.h"

bool plan_is_due(const struct ssdlab_drive *drive);

// Takes the same time on a drive of any size.
void plan_make(struct ssdlab_drive *drive);
