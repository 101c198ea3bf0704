// SPDX-License-Identifier: GPL-2.0-or-later
// The ways in which a true figure can still mislead.
#pragma once

#include "tools/result/result.h"

// Adds those that apply to a result, given the change that it was made from.
void warnings_add(struct json_object *result, const struct snapshot *change);

// The warnings that WA has not settled end by saying what to do, and that depends on the command.
// This replaces their last sentence with `advice`.
void warnings_advise(struct json_object *result, const char *advice);

// Takes back the warnings that WA has not settled, but for the one that no GC ran.
void warnings_withdraw_unsettled(struct json_object *result);
