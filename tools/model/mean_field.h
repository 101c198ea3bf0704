// SPDX-License-Identifier: GPL-2.0-or-later
// The mean field model of d-choices GC under uniform writes, from section 5.1 of Verschoren and Van
// Houdt. It shares nothing with the firmware, so each is a check on the other.
//
// It follows the share of the blocks that hold i valid pages and have been erased w times. Time is
// counted in erases for each block, so at time t the mean erase count is t.
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct mean_field_drive {
    uint64_t blocks;
    uint64_t pages_per_block;
    uint64_t choices;  // d: a victim is the emptiest of so many blocks drawn at random
    uint64_t pe_limit; // the erases that a block can take
    double spare;      // as a share of the raw capacity
};

// The drive's life until its first block has been erased a given number of times.
struct mean_field_life {
    double mean_erases;
    double drive_writes; // what the host has written by then, in raw capacities
};

struct mean_field {
    struct mean_field_life *lives; // for each limit from 1 to pe_limit, by that number
    double *wear;                  // at the end, the share of the blocks with each erase count
    uint64_t wear_count;           // entries in `wear`
};

// About how many numbers the solution has to work out. A processor does 10^9 in a few seconds.
double mean_field_work(const struct mean_field_drive *drive);

// Integrates the model until the first block reaches pe_limit. Free the solution with
// mean_field_free().
struct mean_field mean_field_solve(const struct mean_field_drive *drive);
void mean_field_free(struct mean_field *solution);
