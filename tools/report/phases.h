// SPDX-License-Identifier: GPL-2.0-or-later
// The table of a VM workload's load and run phases: the application's figures beside the drive's.
#pragma once

#include "tools/report/curves.h"

// Prints nothing if no result has a workload.
void phases_print(FILE *stream, const struct curve_sources *results);
