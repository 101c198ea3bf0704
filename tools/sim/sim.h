// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab sim` for other commands. Several threads may call these at once.
#pragma once

#include "tools/result/json.h"

// Whether `sim` would accept these words as its command line. `words[count]` is NULL.
bool sim_accepts(int count, char *const words[], struct problem *problem);

// Runs them and returns the result, without printing anything. NULL with a problem.
struct json_object *sim_result(int count, char *const words[], struct problem *problem);
