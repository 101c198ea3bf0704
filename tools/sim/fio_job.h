// SPDX-License-Identifier: GPL-2.0-or-later
// Turns the options of one section of a fio file into a job_spec.
#pragma once

#include "tools/sim/fio_options.h"

// Fills in the spec of a job with these files, except for its seed, its stream and its ties to
// other jobs. With `is_endless` the job runs for ever, whatever amount or time its options give.
bool fio_job_describe(const struct fio_options *options, const struct job_file *files, size_t count,
                      const struct settings *settings, bool is_endless, struct job_spec *spec,
                      struct problem *problem);
