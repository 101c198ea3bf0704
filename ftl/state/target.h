// SPDX-License-Identifier: GPL-2.0-or-later
// Replaces a state file in one step, so that a kill or a full disk leaves the earlier one whole. A
// save goes to PATH.saving, which is then renamed to PATH.
#pragma once

#include "common/archive.h"
#include "common/settings.h"

#include <limits.h>

// The file that a save goes to. It is made and locked when the drive opens, so that a long run does
// not learn only at its end that it cannot save.
struct state_target {
    FILE *file;                                    // NULL if nothing will be saved
    char path[PATH_MAX];                           // the state file
    char saving_path[PATH_MAX + sizeof ".saving"]; // `file` has this name until it is whole
};

// Does nothing, and succeeds, if the settings ask for no save.
bool state_target_open(struct state_target *target, const struct settings *settings,
                       struct problem *problem);

// Puts what `archive` wrote in the state file's place. If the archive has failed, or the renaming
// does, the new file is discarded, the archive holds the cause, and the result is false.
bool state_target_commit(struct state_target *target, struct archive *archive);

void state_target_discard(struct state_target *target);
