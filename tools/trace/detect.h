// SPDX-License-Identifier: GPL-2.0-or-later
// Detects how a trace is to be read, from a sample of its first lines.
#pragma once

#include "tools/trace/dialect.h"

// --format or --fields decides if it is given, then a header row, and otherwise the layout in which
// most lines make sense. It fails rather than guess: if two layouts fit, or if the values are
// unlike those of the layout that fits.
bool dialect_detect(const struct sample *sample, const char *name,
                    const struct trace_options *options, struct dialect *dialect,
                    struct problem *problem);
