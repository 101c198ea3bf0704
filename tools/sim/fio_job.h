// SPDX-License-Identifier: GPL-2.0-or-later
// What a section's options mean on a given drive.
#pragma once

#include "tools/sim/fio_options.h"

// Describes copy number `clone` (of numjobs, from 0), all but its seed and its stream.
bool fio_job_describe(const struct fio_options *options, uint64_t clone,
                      const struct settings *settings, struct job_spec *spec,
                      struct problem *problem);
