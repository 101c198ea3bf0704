// SPDX-License-Identifier: GPL-2.0-or-later
// Makes the runs that have no result yet, several at a time, each in a process of its own.
#pragma once

#include "tools/compare/runs.h"

// Each run tried ends with `is_done` or a `failure`; one that fails does not stop the others.
// A replay is tried only once it has its recording.
// Returns false if the comparison cannot go on. Then `*signal` is the signal that stopped it, or 0
// and the problem says why. No child outlives the call, or this process if that is killed.
bool pool_run(struct runs *runs, const char *folder, size_t at_once, int *signal,
              struct problem *problem);
