// SPDX-License-Identifier: GPL-2.0-or-later
// What the files of ftl/ need from configure.c, besides what ftl.h offers.
#pragma once

#include "ftl/state/header.h"

// Works out the drive's streams from settings whose placement is known. If `saved` is the header of
// a state file (its version is not 0), the streams must be those of that file, and the result is
// false if this build would give the drive others.
bool drive_lay_out(struct layout *layout, const struct settings *settings,
                   const struct state_header *saved, struct problem *problem);
