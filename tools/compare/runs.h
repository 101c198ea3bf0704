// SPDX-License-Identifier: GPL-2.0-or-later
// The runs of a sweep: one for each row and seed. Planning checks every run's options before any
// starts, and keeps runs from writing the same file. It also gives each run an id, a hash of
// everything that can change its result, under which the result is kept and found again.
#pragma once

#include <limits.h>

#include "tools/compare/fingerprint.h"
#include "tools/compare/sweep.h"

struct run {
    size_t row; // of the sweep
    uint64_t seed;
    struct words options;  // of the target command, without the program
    struct fingerprint id; // of the build, the options, the program and the files that they name
    char *scratch_path;    // its own file for data=file:PATH, or NULL
    bool is_done;          // the results folder has its result
    char *failure;         // why it gave none, if it was tried

    // These are for --record-once.
    struct fingerprint application; // runs in which this is equal can share a recording
    struct run *recorder;        // whose recording it replays, or itself; NULL without the option
    struct words replay_options; // the options of `sim` for a replay
    bool can_replay;             // the recording exists, and `replay_options` names it
};

static inline bool run_is_replay(const struct run *run)
{
    return run->recorder && run->recorder != run;
}

struct runs {
    const struct sweep *sweep;
    struct run *items; // row by row, and by seed within a row
    size_t count;
    char executable[PATH_MAX]; // this program, which each run executes again
    struct inputs inputs;      // every file that some run depends on
    bool records_once;
    uint64_t default_block_pages; // pages-per-block of the rows that do not set it; 0 until known
    bool on_real_clock;           // some run's figures depend on how busy the host is
};

// Fails at the first combination that the target command would refuse. Call runs_free() whatever
// the outcome.
bool runs_plan(struct runs *runs, const struct sweep *sweep, bool records_once,
               struct problem *problem);
void runs_free(struct runs *runs);

// Adds the words that follow `ssdlab` in the command that makes the run, with `more` options.
void runs_add_command(const struct runs *runs, const struct run *run, const struct words *more,
                      struct words *words);

// Prints a line for a shell that makes this run and keeps it in `folder`. It is a comparison of one
// run, so that the result is named by the build and the files of the machine that runs it.
void runs_print_job(FILE *stream, const struct runs *runs, const struct run *run,
                    const char *folder);
