// SPDX-License-Identifier: GPL-2.0-or-later
// The sections of a report for a reproduction: a paper's figures and tables, each with what the
// paper found, what we found, and a verdict. scripts/reproduce writes it, as
// docs/reference/report.md describes.
#pragma once

#include "tools/report/page.h"
#include "tools/result/json.h"

// Refuses one that is past the limits, or that has a chart which cannot be drawn.
bool reproduction_check(struct json_object *reproduction, const char *path,
                        struct problem *problem);

// Its first section lists the verdicts, and a section for each finding follows.
void reproduction_add_sections(struct page *page, const char *title,
                               struct json_object *reproduction);
