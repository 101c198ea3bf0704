// SPDX-License-Identifier: GPL-2.0-or-later
// A raw disk image as the drive's first content.
#pragma once

#include "ftl/ftl.h"

// Whether the image can be loaded onto a drive with these settings. Quick, and writes nothing.
bool image_check(const char *path, const struct settings *settings, struct problem *problem);

// Writes all of it from the first block on, as dd would, and leaves that out of the counters. The
// drive is idle again at `idle_ns` on its own clock. Of the hooks it calls `progress`.
bool image_load(const char *path, struct ftl *ftl, const struct ftl_hooks *hooks, uint64_t *idle_ns,
                struct problem *problem);
