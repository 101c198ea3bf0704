// SPDX-License-Identifier: GPL-2.0-or-later
// Predicts a table's rows for guesses, by running `sim` on scaled copies of the drive. It runs
// several simulations at once, and never the same one twice.
#pragma once

#include "tools/calibrate/unknowns.h"
#include "tools/cli/progress.h"

enum precision {
    PRECISION_ROUGH, // a drive of some dozens of superblocks, and short runs
    PRECISION_FINE,  // hundreds of superblocks, and runs eight times as long
};

struct prediction {
    struct guess guess;
    const struct problem *failure; // NULL unless `sim` refused the drive or failed

    // By row. A result gives a percentile in steps of a sixteenth, which would hide its slope, so
    // the search uses values that are interpolated between those.
    double reported[MEASUREMENTS_MOST], smooth[MEASUREMENTS_MOST];
};

struct bench {
    const struct question *question;
    unsigned threads;
    struct progress progress;
    struct problem activity; // what the search is doing, for the line of progress

    struct bench_run **runs; // all so far
    size_t run_count;
};

void bench_free(struct bench *bench);

// Whether `sim` accepts the first guess with each load. A problem names the row's line.
bool bench_check(const struct bench *bench, const char *path, struct problem *problem);

// Fills in each prediction from its `guess`. Rows of other kinds are left NAN.
void bench_predict(struct bench *bench, struct prediction *predictions, size_t count,
                   enum precision precision, unsigned kinds);
