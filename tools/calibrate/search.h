// SPDX-License-Identifier: GPL-2.0-or-later
// Finds the drive that fits a table best.
//
// The cost has local minima: too few dies can be made up for by a faster read or by other limits,
// and from there no small change leads to the right drive. So the search starts from several
// geometries, and drops the worst as it takes in more kinds of row. It then changes one choice of
// the best guess at a time. The slopes estimate what each neighbouring choice could reach, so only
// the promising ones are fitted.
#pragma once

#include "tools/calibrate/bench.h"

struct answer {
    struct prediction prediction; // of every row, the checks too
    bool is_determined[UNKNOWNS]; // the table pins this setting down
};

bool search_run(struct bench *bench, struct answer *answer, struct problem *problem);
