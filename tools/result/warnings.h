// SPDX-License-Identifier: GPL-2.0-or-later
// The ways in which a true figure can still mislead.
#pragma once

#include "tools/result/result.h"

// Adds those that apply to a result, given the change that it was made from.
void warnings_add(struct json_object *result, const struct snapshot *change);
