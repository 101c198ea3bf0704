// SPDX-License-Identifier: GPL-2.0-or-later
// The host's side of a zoned drive, as fio plays it with zonemode=zbd. It adjusts each request so
// that the drive will accept it. A write goes to the write pointer of its zone, or of another zone
// if too many are active. A full zone is reset first. A read goes where there is data.
#pragma once

#include "common/zoning.h"
#include "ftl/ftl.h"
#include "tools/sim/source.h"

enum zone_step {
    ZONE_STEP_SEND,    // `sent` takes the request's place
    ZONE_STEP_PREPARE, // `sent` must complete first, with nothing else in flight; then ask again
    ZONE_STEP_SKIP,    // a sequential read has met a part that was never written
    ZONE_STEP_END,     // the job's zones have nothing to read
    ZONE_STEP_BLOCKED, // none of them may be written
};

// Says what to do about the request `wanted`, given the zones' present state. It changes nothing,
// so it can be asked again about the same request.
enum zone_step zone_host_adjust(const struct ftl *ftl, const struct zoning *zoning,
                                const struct zone_rules *rules, const struct request *wanted,
                                struct request *sent);

// Checks that a trace's request fits this drive's layout of zones. If not, the trace was recorded
// on another drive, and the problem says so.
bool zone_host_check(const struct zoning *zoning, const struct request *request,
                     struct problem *problem);

// Turns the status with which a zone refused a request into a problem. Returns false.
bool zone_host_explain(enum ftl_status status, const struct request *request,
                       struct problem *problem);
