// SPDX-License-Identifier: GPL-2.0-or-later
// Hands the runs that have no result yet to Slurm or to GNU parallel, and waits for them. The
// machines that run them must see the current folder, the results and `ssdlab` at the same paths.
#pragma once

#include "tools/compare/runs.h"

struct launch {
    bool is_slurm;           // and otherwise GNU parallel
    struct words more_words; // the user's, for sbatch or parallel
    size_t at_once;          // 0 leaves that to the launcher
    bool is_quiet;
};

// As pool_run() in pool.h. A signal to stop cancels the jobs. If this process is killed outright,
// Slurm's jobs go on, and their results are kept for the next time.
bool launcher_run(struct runs *runs, const char *folder, const struct launch *launch, int *signal,
                  struct problem *problem);
