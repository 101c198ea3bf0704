// SPDX-License-Identifier: GPL-2.0-or-later
// Reads the body of a state file of version 1, which release c49af8a wrote.
#pragma once

#include "ftl/state/parts.h"

state_part state_version1_load;
