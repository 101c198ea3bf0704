// SPDX-License-Identifier: GPL-2.0-or-later
// Loads a raw disk image as the drive's first contents.
#pragma once

#include "ftl/ftl.h"

// Whether the image can be loaded onto a drive with these settings. Quick, and writes nothing.
bool image_check(const char *path, const struct settings *settings, struct problem *problem);

// Writes the whole image from the first block on, as dd would, and then resets the counters. Sets
// `idle_ns` to the time, on the drive's own clock, at which it is idle again. Of the hooks it calls
// only `progress`.
bool image_load(const char *path, struct ftl *ftl, const struct ftl_hooks *hooks, uint64_t *idle_ns,
                struct problem *problem);
