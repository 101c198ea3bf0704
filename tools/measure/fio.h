// SPDX-License-Identifier: GPL-2.0-or-later
// Runs fio on the target, and reads its report.
#pragma once

#include "tools/cli/words.h"
#include "tools/replay/target.h"
#include "tools/result/json.h"

// Starts a command line with the options that all jobs share. Each `seed` gives other offsets.
struct words fio_words(const struct target *target, unsigned seed);

// Runs that command line, and returns fio's report; NULL if fio or one of its jobs failed. If this
// process is killed, so is fio.
struct json_object *fio_run(const struct target *target, const struct words *words,
                            struct problem *problem);

// The part of a report for the job, or the group of jobs, with this index.
struct json_object *fio_job(struct json_object *report, size_t index);
