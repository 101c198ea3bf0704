// SPDX-License-Identifier: GPL-2.0-or-later
// --record-once: the VM runs the application once, and `sim` replays its recording on the other
// drives. Runs share a recording if the application could not tell their drives apart, time aside.
#pragma once

#include "tools/compare/runs.h"
#include "tools/result/json.h"

// Gives each run of a planned comparison its part: to record, or to replay an earlier run.
void record_once_assign(struct runs *runs);

// A replay can be made only from the recording that the others were made from. So if one is wanted
// and the folder has lost the recording, this forgets all the runs that share it.
bool record_once_forget_orphans(struct runs *runs, const char *folder, struct problem *problem);

// Tells each replay its recording and the part of it to measure, or gives it a failure.
void record_once_prepare_replays(struct runs *runs, const char *folder);

// Removes from a result all that a replay cannot know.
void record_once_strip(struct json_object *result);
