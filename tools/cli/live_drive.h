// SPDX-License-Identifier: GPL-2.0-or-later
// What `vm` and `serve` share: each runs a drive under a workload that nobody knows beforehand.
#pragma once

#include "ftl/ftl.h"

// As ftl_configure, but it also refuses the policies that must know the workload.
bool live_drive_configure(const struct settings_source *given, struct settings *settings,
                          struct problem *problem);
