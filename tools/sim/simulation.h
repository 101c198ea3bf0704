// SPDX-License-Identifier: GPL-2.0-or-later
// One run of the simulator, from an open source to a result.
//
// Start with a zeroed struct and fill in `settings` and `source`. Then call simulation_plan and
// simulation_run. The caller closes the source.
#pragma once

#include "tools/result/steady.h"
#include "tools/sim/driver.h"
#include "tools/sim/foresight.h"

struct simulation {
    struct settings settings;
    struct source *source;
    struct run_plan plan;
    struct steady steady;        // the rounds of --run=steady
    struct problem status;       // a line of progress about the latest round
    struct json_object *result;  // the caller's to release
    struct foresight *foresight; // NULL unless the placement must know the future
    bool is_silent;              // it shows no progress
};

// Fills the plan from the texts of --warmup and --run. NULL asks for the default.
bool simulation_plan(struct simulation *simulation, const char *warmup, const char *run,
                     struct problem *problem);

// Whether the plan can be rehearsed, which takes a length that is known beforehand.
bool simulation_check_rehearsal(const struct simulation *simulation, struct problem *problem);

// Runs the plan only to fill in `foresight` (see foresight.h), and writes no file. It uses up the
// source, so the real run needs another.
bool simulation_rehearse(struct simulation *simulation, struct problem *problem);

// Makes the drive, runs the plan and closes the drive. There can be a result even on failure, as
// when only the state file could not be saved.
bool simulation_run(struct simulation *simulation, struct problem *problem);
