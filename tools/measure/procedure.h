// SPDX-License-Identifier: GPL-2.0-or-later
// The series of fio loads that `ssdlab measure` puts on a real drive. Each step adds rows to the
// table that `ssdlab calibrate` reads. Call procedure_take_step() procedure_step_count() times.
#pragma once

#include "tools/cli/words.h"
#include "tools/replay/target.h"

struct procedure {
    const struct target *target;
    size_t steps_done;
    unsigned fio_runs;  // so far; each run takes its number as its seed
    double filled_span; // the share of the drive that holds data; 0 until it has been filled

    // The mixed loads take their rates from these.
    double lone_read_iops, most_write_iops;

    struct words lines;    // of the table so far, with its header
    struct words warnings; // whole sentences
};

void procedure_init(struct procedure *procedure, const struct target *target);
void procedure_free(struct procedure *procedure);

// Has fio read once. The first step trims the drive, so a fio that cannot run must be found before.
bool procedure_check_fio(struct procedure *procedure, struct problem *problem);

size_t procedure_step_count(void);

// What the next step measures, in a few words.
struct problem procedure_describe_next(const struct procedure *procedure);

// Brings the drive into the state that the next step needs, measures it, and adds its rows.
bool procedure_take_step(struct procedure *procedure, struct problem *problem);

// About how many times its capacity the whole procedure writes to the drive.
double procedure_capacities_written(void);
