// SPDX-License-Identifier: GPL-2.0-or-later
// The controller's state that outlasts a run: SMART's lifetime counts, the namespaces, and the
// settings of FDP. It is serialized into the FTL's host area, a few bytes that the FTL saves in the
// state file without looking at them. docs/reference/controller.md gives the layout.
#pragma once

#include "hostif/core/subsystem.h"

// Loads the record into an initialised subsystem. A new drive has no record, and its subsystem is
// left as it is. The file is untrusted, so this fails, with a problem, if the record is not valid.
bool record_load(struct subsystem *subsystem, struct problem *problem);

void record_store(const struct subsystem *subsystem, uint64_t now_ns);
