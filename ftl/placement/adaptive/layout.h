// SPDX-License-Identifier: GPL-2.0-or-later
// The streams of the adaptive placement.
#pragma once

#include <ssdlab/policy.h>

// Adds as many streams as the spare space has room for. The planner uses those that pay, and the
// others cost nothing.
void adaptive_lay_out(struct ssdlab_layout *layout);
