// SPDX-License-Identifier: GPL-2.0-or-later
// Draws a chart, with the gnuplot on the path.
#pragma once

#include "common/problem.h"
#include "tools/report/chart.h"

// An <svg> element that can stand in a page or alone in a file; the caller frees it. `number`
// keeps its ids apart from those of the page's other charts. The chart must not be empty.
char *gnuplot_draw(const struct chart *chart, size_t number, struct problem *problem);
