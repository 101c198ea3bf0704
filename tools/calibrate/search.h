// SPDX-License-Identifier: GPL-2.0-or-later
// Finds the drive that fits a table best.
//
// Too few dies can be made up for by a faster read or by other limits, and from there no small
// change leads to the right drive. So several geometries start, and the worst drop out as more rows
// are taken in. The best then changes one choice at a time. Its slopes say what each neighbouring
// choice could reach, so only the promising ones are followed.
#pragma once

#include "tools/calibrate/bench.h"

struct answer {
    struct prediction prediction; // of every row, the checks too
    bool is_determined[UNKNOWNS];
};

bool search_run(struct bench *bench, struct answer *answer, struct problem *problem);
