// SPDX-License-Identifier: GPL-2.0-or-later
// Predicts what each row of the table would be on a guessed drive, by running `sim` on a
// scaled-down copy of it. It runs several simulations at once, and remembers each so that none is
// run twice.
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

    // The predicted value of each row. A result gives a percentile in steps of a sixteenth, so a
    // small change of a setting may not move `reported` at all. The search therefore uses `smooth`,
    // which is interpolated between those steps.
    double reported[MEASUREMENTS_MOST], smooth[MEASUREMENTS_MOST];
};

// Set `question` and `threads`, start `progress`, and leave the rest zero.
struct bench {
    const struct question *question;
    unsigned threads;
    struct progress progress;
    struct problem activity; // what the search is doing, for the line of progress

    struct bench_run **runs; // every simulation so far, with its figures
    size_t run_count;
};

void bench_free(struct bench *bench);

// Whether `sim` accepts the first guess with each load. A problem names the row's line.
bool bench_check(const struct bench *bench, const char *path, struct problem *problem);

// Fills in each prediction from its `guess`. `kinds` is a mask of `enum row_kind`, and rows of
// other kinds are left NAN.
void bench_predict(struct bench *bench, struct prediction *predictions, size_t count,
                   enum precision precision, unsigned kinds);
