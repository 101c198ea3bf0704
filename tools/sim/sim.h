// SPDX-License-Identifier: GPL-2.0-or-later
// Lets other commands, such as calibrate, run `ssdlab sim` inside their own process. Several
// threads may call these at once.
#pragma once

#include "tools/result/json.h"

// Whether `sim` would accept these words as its command line. `words[count]` is NULL.
bool sim_accepts(int count, char *const words[], struct problem *problem);

// Runs that command line without printing anything. Returns the result, which the caller releases,
// or NULL with a problem.
struct json_object *sim_result(int count, char *const words[], struct problem *problem);
