// SPDX-License-Identifier: GPL-2.0-or-later
// The end of a section of results: what each run was, and its summary and streams.
#pragma once

#include "tools/report/curves.h"

void details_print(FILE *stream, const struct curve_sources *results);
