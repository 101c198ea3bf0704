// SPDX-License-Identifier: GPL-2.0-or-later
// Sequential runs. A run is most often one file, which will die all at once, so it is kept
// together; and long runs that are written at the same time are kept apart, each in a lane.
#pragma once

#include "ftl/placement/adaptive/state.h"

// Call it for each unit of a write. Returns the request's run, which may be that request alone.
struct run *run_follow(struct ssdlab_drive *drive, const struct ssdlab_request *request);

enum kind run_kind(const struct run *run);

// The stream for a unit of the run that the plan would send to `planned`.
unsigned run_steer(struct ssdlab_drive *drive, struct run *run,
                   const struct ssdlab_request *request, unsigned planned);

// The units a tick that runs are killing in this superblock right now.
double runs_overwrite_rate(const struct ssdlab_drive *drive,
                           const struct ssdlab_superblock *superblock);

// A bit for each lane that a run has written to since that time, by the write clock.
uint64_t runs_busy_lanes(const struct runs *runs, uint64_t since);
