// SPDX-License-Identifier: GPL-2.0-or-later
// The streams of the adaptive placement.
#pragma once

#include <ssdlab/policy.h>

// Adds as many streams as the spare has room for, or those that a saved drive has. The planner uses
// the streams that pay. The others hold no block, and so cost nothing.
void adaptive_lay_out(struct ssdlab_layout *layout);
