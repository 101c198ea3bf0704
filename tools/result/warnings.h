// SPDX-License-Identifier: GPL-2.0-or-later
// Warnings about figures that are true but could mislead, such as the WA of a drive on which GC
// never ran. docs/reference/results.md lists them.
#pragma once

#include "hostif/logs/vendor_format.h"
#include "tools/result/json.h"

// Adds a warning of the caller's own. `code` is a stable word for scripts.
__attribute__((format(printf, 3, 4))) void result_warn(struct json_object *result, const char *code,
                                                       const char *format, ...);

// Adds the warnings that apply to a result. `change` is the difference of snapshots that the result
// was made from.
void warnings_add(struct json_object *result, const struct snapshot *change);

// The warnings that WA has not settled end by saying what to do, and that depends on the command.
// This replaces their last sentence with `advice`.
void warnings_advise(struct json_object *result, const char *advice);

// Removes the warnings wa_not_settled and wa_from_ageing, for a caller that has a better test of
// its own. no_gc stays.
void warnings_withdraw_unsettled(struct json_object *result);
