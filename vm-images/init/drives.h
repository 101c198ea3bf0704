// SPDX-License-Identifier: GPL-2.0-or-later
// Waits for the devices that the kernel finds while init already runs.
#pragma once

#include <stddef.h>

// Until so many paths match the pattern. It fails the guest if they never do.
void drives_await_paths(const char *pattern, size_t count);

// Until each of our drives has all of its namespaces, and drive N of the command line is
// /dev/nvmeN.
void drives_await(void);
