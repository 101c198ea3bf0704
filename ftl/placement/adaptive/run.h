// SPDX-License-Identifier: GPL-2.0-or-later
// Sequential runs. The life tables treat units as independent, but a run is most often one file,
// which will die all at once. So a run is kept together, and long runs that are written at the same
// time are kept apart, each in a lane: a stream that it has to itself.
#pragma once

#include "ftl/placement/adaptive/state.h"

// Call this for each unit of a write. Returns the request's run, which may be that request alone.
struct run *run_follow(struct ssdlab_drive *drive, const struct ssdlab_request *request);

// The kind of a unit that the run writes now.
enum kind run_kind(const struct run *run);

// The stream for a unit of the run that the plan would send to `planned`. It is the run's lane if
// it has one, or the stream of the request's previous unit if that has a similar wait.
unsigned run_steer(struct ssdlab_drive *drive, struct run *run,
                   const struct ssdlab_request *request, unsigned planned);

// The units per tick that runs are overwriting in this superblock right now.
double runs_overwrite_rate(const struct ssdlab_drive *drive,
                           const struct ssdlab_superblock *superblock);

// A bit for each lane whose run has written at or after `since`, by the write clock.
uint64_t runs_busy_lanes(const struct runs *runs, uint64_t since);
