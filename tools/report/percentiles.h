// SPDX-License-Identifier: GPL-2.0-or-later
// Charts of the latency at each percentile, out to the 99.99th.
#pragma once

#include "tools/report/curves.h"

void percentiles_add(struct page *page, const struct curve_sources *results);
