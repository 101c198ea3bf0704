// SPDX-License-Identifier: GPL-2.0-or-later
// The adaptive placement's state, in a state file.
#pragma once

#include <ssdlab/policy.h>

enum {
    ADAPTIVE_STATE_VERSION = 2
};

void adaptive_serialize(struct ssdlab_drive *drive, struct ssdlab_archive *archive);
