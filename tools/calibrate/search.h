// SPDX-License-Identifier: GPL-2.0-or-later
// Finds the drive that fits a table best.
//
// The cost of a drive is the sum of the squares of its errors, each the logarithm of predicted over
// measured in units of its metric's noise, and of how unusual its settings are. The quantities move
// by Gauss and Newton's method. The slopes that this measures also say what each neighbouring
// choice could reach, so only the promising ones are followed. A library's optimiser would not
// serve: the cost is noisy and takes seconds, so slopes must be measured over wide steps, side by
// side, and used many times over.
#pragma once

#include "tools/calibrate/bench.h"

struct answer {
    struct prediction prediction; // of every row, the checks too
    bool is_determined[UNKNOWNS];
};

bool search_run(struct bench *bench, struct answer *answer, struct problem *problem);
