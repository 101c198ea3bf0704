// SPDX-License-Identifier: GPL-2.0-or-later
// What the files of ftl/ need from configure.c, besides what ftl.h offers.
#pragma once

#include "ftl/state/header.h"

// The streams of these settings, whose placement must be known. If `saved` is the header of a state
// file, they are that file's streams; the result is false if this build cannot run those.
bool drive_lay_out(struct layout *layout, const struct settings *settings,
                   const struct state_header *saved, struct problem *problem);
