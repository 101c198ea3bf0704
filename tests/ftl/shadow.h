// SPDX-License-Identifier: GPL-2.0-or-later
// The shadow copy of tools/check/shadow.h, on drives that are described by text.
#pragma once

#include "tests/ftl/support.h"
#include "tools/check/shadow.h"

void shadow_open(struct shadow *shadow, const char *text, uint64_t seed);

bool drive_has_suspended_program(const struct ftl *ftl);

// Calls `run` with the settings of many small drives: each placement and each map, plain and under
// each kind of fault, and with the features that make the firmware write on its own.
void each_kind_of_drive(void (*run)(const char *settings, uint64_t seed));
