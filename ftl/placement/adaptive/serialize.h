// SPDX-License-Identifier: GPL-2.0-or-later
// The adaptive placement's state, in a state file.
#pragma once

#include "common/archive.h"

enum {
    ADAPTIVE_STATE_VERSION = 1
};

void adaptive_serialize(struct archive *archive, void *policy_state, uint32_t version);
