// SPDX-License-Identifier: GPL-2.0-or-later
// A chart for each column of a comparison, with all its rows: curves along an axis of numbers if
// it has one, otherwise bars.
#pragma once

#include "tools/report/page.h"
#include "tools/result/json.h"

void side_by_side_add(struct page *page, struct json_object *comparison);
