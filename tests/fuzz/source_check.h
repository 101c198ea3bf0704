// SPDX-License-Identifier: GPL-2.0-or-later
// Opens one of the simulator's sources of requests, and checks what it gives.
#pragma once

#include "tools/sim/source.h"

// `words` are the options of `ssdlab sim`, and end with NULL. The drive is fuzz_small_drive().
void source_check(const struct source_kind *kind, char *const words[]);
