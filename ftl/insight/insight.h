// SPDX-License-Identifier: GPL-2.0-or-later
// The observers that explain=on and timeline=FILE ask for. They only watch: nothing that the drive
// does depends on them. A drive with neither setting has no struct insight, and pays only for one
// test of a pointer at each place that would call it. watching.c connects them to the drive.
#pragma once

#include "ftl/insight/delays.h"
#include "ftl/insight/history.h"
#include "ftl/insight/owners.h"
#include "ftl/insight/timeline.h"

#include <stdio.h>

struct insight {
    bool explains;                     // explain=on: the next three are in use
    struct owners owners;              // whose data GC copies
    struct delay_meter delays;         // what the host's reads wait for
    struct superblock_history history; // how the superblocks change over the run

    FILE *timeline_file;      // NULL if `timeline` is not in use
    struct timeline timeline; // the events that will be written to that file
};
