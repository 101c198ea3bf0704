// SPDX-License-Identifier: GPL-2.0-or-later
// What a section's options mean for one job.
#pragma once

#include "tools/sim/fio_options.h"

// Describes a job with these files: all but its seed, its stream and how it stands to other jobs.
// With `is_endless` it runs for ever, whatever amount or time its options give.
bool fio_job_describe(const struct fio_options *options, const struct job_file *files, size_t count,
                      const struct settings *settings, bool is_endless, struct job_spec *spec,
                      struct problem *problem);
