// SPDX-License-Identifier: GPL-2.0-or-later
// `compare vm --record-once`: the VM runs the application once and records its requests, and `sim`
// replays that recording on the other drives. Runs share a recording if their drives would look the
// same to the application, apart from speed.
#pragma once

#include "tools/compare/runs.h"
#include "tools/result/json.h"

// Sets each run's `recorder` to the first run that has the same application. That run records, and
// the others replay.
void record_once_assign(struct runs *runs);

// Runs are comparable only if they come from the very same recording. So if a replay is still to be
// made and its recording is gone from the folder, this deletes the results of all the runs that
// shared that recording.
bool record_once_forget_orphans(struct runs *runs, const char *folder, struct problem *problem);

// Tells each replay its recording and the part of it to measure, or gives it a failure.
void record_once_prepare_replays(struct runs *runs, const char *folder);

// Removes the figures that a replay cannot give, such as times, rates and reads.
void record_once_strip(struct json_object *result);
