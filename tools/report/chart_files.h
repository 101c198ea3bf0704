// SPDX-License-Identifier: GPL-2.0-or-later
// A chart as files of its own, for a paper.
#pragma once

#include "common/problem.h"
#include "tools/report/chart.h"

// Reads a list such as "svg,csv". `formats` gets a bit for each.
bool chart_files_parse_formats(const char *list, unsigned *formats, struct problem *problem);

// Writes STEM.svg and so on. `svg` is the chart as gnuplot_draw gave it.
bool chart_files_write(const struct chart *chart, const char *svg, const char *stem,
                       unsigned formats, struct problem *problem);
