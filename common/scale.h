// SPDX-License-Identifier: GPL-2.0-or-later
// The setting `scale`, which makes a small drive that behaves as a large one does.
//
// WA depends on how many superblocks there are, and speed on the dies and their times. So those
// stay, and the blocks shrink. An erase shrinks with its block, so that it keeps its share of a
// die's time.
#pragma once

#include "common/settings.h"

// Turns the settings of the full-size drive, with none left at auto, into those of the small one.
void scale_apply(struct settings *settings);

// The reverse. On a drive that is not scaled it is a plain copy.
struct settings scale_undo(const struct settings *settings);

// The time that a block of this drive takes to erase. `t-erase` is that of a full-size block.
double scale_erase_ns(const struct settings *settings);
