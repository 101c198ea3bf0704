// SPDX-License-Identifier: GPL-2.0-or-later
// The Copy command, which gathers several ranges of a namespace and writes them to one place. The
// data is read from NAND and written again, and does not cross the link.
#pragma once

#include "hostif/core/command.h"

enum {
    COPY_RANGES_MAX = 128,
    COPY_MAX_BYTES = TRANSFER_MAX_BYTES, // of one range, and of all together
};

command_handler copy_run;
