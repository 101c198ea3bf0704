// SPDX-License-Identifier: GPL-2.0-or-later
// The section of a report for one comparison, or for single results gathered as one.
#pragma once

#include "tools/report/page.h"
#include "tools/result/json.h"

void results_add_section(struct page *page, const char *title, struct json_object *comparison);
