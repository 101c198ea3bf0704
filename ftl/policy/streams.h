// SPDX-License-Identifier: GPL-2.0-or-later
// From the streams that a placement asks for to those of the drive.
#pragma once

#include "ftl/blocks/layout.h"

#include <ssdlab/policy.h>

struct ssdlab_shape policy_shape(const struct settings *settings);

// Adds the placement's streams to a layout that has none yet. If the placement refuses the settings
// or asks for what cannot be, the layout gets one stream and its `refusal` says why.
void policy_lay_out(struct layout *layout);
