// SPDX-License-Identifier: GPL-2.0-or-later
// The log pages of a drive that this machine's kernel sees.
#pragma once

#include "hostif/logs/vendor_format.h"

// `path` is that of the controller or of a namespace. With `explains` the snapshot gets its
// explanation too, and a drive that has none is refused.
bool device_read_snapshot(const char *path, bool explains, struct snapshot *snapshot,
                          struct problem *problem);
