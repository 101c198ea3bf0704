// SPDX-License-Identifier: GPL-2.0-or-later
// What a comparison must know of a run of `ssdlab vm`.
#pragma once

#include "tools/cli/arguments.h"
#include "tools/cli/words.h"

struct machine {
    bool on_real_clock;
    struct words parts; // paths of the files that make up the build: ssdlab, QEMU and the guest

    // These two are filled in only for --record-once.
    struct words application;    // every option that can change the requests which the guest sends
    struct words replay_options; // the options that give `sim` the same drive
};

// Fails for what `vm` would refuse, and for a run that would need a terminal. A guest with more
// packages is built here, once for all the runs. Call machine_free() whatever the outcome.
bool machine_inspect(struct machine *machine, const struct arguments *arguments, bool may_replay,
                     struct problem *problem);
void machine_free(struct machine *machine);
