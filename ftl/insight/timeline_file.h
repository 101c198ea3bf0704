// SPDX-License-Identifier: GPL-2.0-or-later
// A timeline in the Trace Event format, which Perfetto opens. docs/looking-inside.md describes it.
#pragma once

#include "ftl/insight/timeline.h"

#include <stdio.h>

// The file's times count from `origin_ns` on the drive's clock. It holds no text of the user's or
// the guest's, so nothing in it needs escaping.
void timeline_print(FILE *file, const struct timeline *timeline, uint64_t origin_ns);
