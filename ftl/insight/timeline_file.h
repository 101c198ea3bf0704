// SPDX-License-Identifier: GPL-2.0-or-later
// A timeline in the Trace Event format, which Perfetto opens. docs/reference/looking-inside.md
// describes it.
#pragma once

#include "ftl/insight/timeline.h"

#include <stdio.h>

// Writes the timeline, with times that count from `origin_ns` on the drive's clock. The file holds
// no text from the user or the guest, so nothing in it needs escaping.
void timeline_print(FILE *file, const struct timeline *timeline, uint64_t origin_ns);
