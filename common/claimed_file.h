// SPDX-License-Identifier: GPL-2.0-or-later
// An output file that belongs to one drive. The drive locks it at start-up, so that a second drive
// cannot write it too. Opening keeps the old contents; emptying the file is a separate step.
#pragma once

#include "common/problem.h"

#include <stdio.h>

// Creates the file if there is none. The lock lasts until the file is closed.
FILE *claimed_file_open(const char *path, struct problem *problem);

// Does nothing to a pipe or a device. After a failure, errno says why.
bool claimed_file_empty(FILE *file);
