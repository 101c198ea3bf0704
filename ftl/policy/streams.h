// SPDX-License-Identifier: GPL-2.0-or-later
// Asks the placement for its streams, checks them, and turns them into the drive's layout.
#pragma once

#include "ftl/blocks/layout.h"

#include <ssdlab/policy.h>

// The drive's dimensions, as policies see them.
struct ssdlab_shape policy_shape(const struct settings *settings);

// Adds the placement's streams to a layout that has none yet. If the placement refuses the settings
// or asks for something invalid, the layout gets one stream and its `refusal` says why.
void policy_lay_out(struct layout *layout);
