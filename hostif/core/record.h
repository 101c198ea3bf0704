// SPDX-License-Identifier: GPL-2.0-or-later
// What the controller keeps from one run to the next, in the FTL's host area and so in the state
// file. docs/controller.md gives the layout.
#pragma once

#include "hostif/core/subsystem.h"

// Leaves the subsystem of a new drive as it is. Fails on a record that it cannot trust.
bool record_load(struct subsystem *subsystem, struct problem *problem);

void record_store(const struct subsystem *subsystem, uint64_t now_ns);
