// SPDX-License-Identifier: GPL-2.0-or-later
// Charts of where WA and latency come from.
#pragma once

#include "tools/report/curves.h"

// WA by cause, and whatever results with explain=on add: WA by owner, latency by cause, findings.
void causes_add(struct page *page, const struct curve_sources *results);
