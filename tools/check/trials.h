// SPDX-License-Identifier: GPL-2.0-or-later
// The three tests of `ssdlab check`, and the small drives that each runs on.
#pragma once

#include "tools/check/shadow.h"

enum trial_kind {
    TRIAL_SHADOW,     // every read gives what was written, while GC runs
    TRIAL_POWER_CUTS, // a cut loses nothing that the drive had promised to keep
    TRIAL_STATE,      // a run that is saved and loaded counts as one that never stopped
    TRIAL_KINDS
};

struct trial {
    enum trial_kind kind;
    uint64_t seed;
    char text[1024]; // the drive's settings, besides the user's, as options
    struct settings_source source;
};

// Draws a drive, with the user's settings over it and as much spare as they need. False if no spare
// makes them work.
bool trial_make(struct trial *trial, const struct settings_source *given, enum trial_kind kind,
                uint64_t seed, struct problem *problem);

// Returns if the drive passes, and otherwise calls `fail`. It may write the file `scratch_path`.
void trial_run(const struct trial *trial, const char *scratch_path, shadow_failure *fail);
