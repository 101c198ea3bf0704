// SPDX-License-Identifier: GPL-2.0-or-later
// Configures the drive of `vm` and `serve`. Their requests come from a live host, so nothing about
// the workload can be known beforehand.
#pragma once

#include "ftl/ftl.h"

// As ftl_configure, but it also refuses the policies that must know the workload.
bool live_drive_configure(const struct settings_source *given, struct settings *settings,
                          struct problem *problem);
