// SPDX-License-Identifier: GPL-2.0-or-later
// A chart as a gnuplot script.
//
// gnuplot's language can run commands, so the script holds no text of the chart's, only numbers
// and tokens: "~3~" stands for the fourth of `texts`, and is replaced in the finished picture.
#pragma once

#include "tools/report/chart.h"

// Prints the script, and adds to `texts` the text that each of its tokens stands for. The first is
// the chart's title.
void script_print(FILE *stream, const struct chart *chart, struct words *texts);
