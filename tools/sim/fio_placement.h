// SPDX-License-Identifier: GPL-2.0-or-later
// The options of a fio job with which the host places its data: FDP, streams and zones.
#pragma once

#include "tools/sim/fio_options.h"

// fio counts an offset or a size in zones if it ends in z. Returns `value`, or its bytes in `text`.
const char *fio_placement_expand(const char *name, const char *value,
                                 const struct settings *settings, char text[32]);

// Before fio_job_describe(): refuses a job that does not suit the drive. For zonemode=zbd it cuts
// the job's one file down to whole zones, and leaves out the bytes that those cannot hold.
bool fio_placement_fit_files(const struct fio_options *options, const struct settings *settings,
                             struct job_file *files, size_t count, struct problem *problem);

// After fio_job_describe(): gives the job its streams and its rules for zones.
bool fio_placement_describe(const struct fio_options *options, const struct settings *settings,
                            struct job_spec *spec, struct problem *problem);
