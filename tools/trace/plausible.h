// SPDX-License-Identifier: GPL-2.0-or-later
// Many traces have the same number of columns as a known layout, and mean something else by them.
// These checks look at whether the values are like those of the layout that was detected.
#pragma once

#include "tools/trace/dialect.h"

// Fails, saying how to settle the doubt, if they are not. A weaker doubt is left in the dialect.
// `header` has the units that a header row gave, which are beyond doubt.
bool plausible_check(const struct sample *sample, struct dialect *dialect,
                     const struct columns *header, struct problem *problem);

// Whether the lines are those of fio's write_lat_log and its like: a time, a value, a direction
// from 0 to 2 and a block size.
bool plausible_is_fio_log(const struct sample *sample);
