// SPDX-License-Identifier: GPL-2.0-or-later
// Replacing a state file in one step, so that a kill or a full disk leaves the earlier one whole.
#pragma once

#include "common/archive.h"
#include "common/settings.h"

#include <limits.h>

// The file that a save goes to before it takes the state file's place. It is made, and locked, at
// the start: a run should not learn at its end that it cannot save.
struct state_target {
    FILE *file; // NULL if nothing will be saved
    char path[PATH_MAX];
    char saving_path[PATH_MAX + sizeof ".saving"];
};

bool state_target_open(struct state_target *target, const struct settings *settings,
                       struct problem *problem);

// Puts what `archive` wrote in the state file's place. If the archive has failed, or that does, the
// new file is discarded and the archive holds the cause.
bool state_target_commit(struct state_target *target, struct archive *archive);

void state_target_discard(struct state_target *target);
