// SPDX-License-Identifier: GPL-2.0-or-later
// A file that one drive writes. It is locked from the drive's start, so that a second drive cannot
// write it too, and it keeps what it holds until it is emptied.
#pragma once

#include "common/problem.h"

#include <stdio.h>

// Creates the file if there is none. The lock lasts until the file is closed.
FILE *claimed_file_open(const char *path, struct problem *problem);

// Does nothing to a pipe or a device. After a failure, errno says why.
bool claimed_file_empty(FILE *file);
