// SPDX-License-Identifier: GPL-2.0-or-later
// Charts of the blocks themselves: their wear, and the superblocks over time.
#pragma once

#include "tools/report/curves.h"

void blocks_add(struct page *page, const struct curve_sources *results);
