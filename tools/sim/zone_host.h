// SPDX-License-Identifier: GPL-2.0-or-later
// What fio does with zonemode=zbd: it keeps a job to the rules of a zoned drive. A write goes to
// the write pointer of its zone, or of another if too many are active. A full zone is reset first.
// A read goes where there is data.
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

// It changes nothing, so it can be asked again.
enum zone_step zone_host_adjust(const struct ftl *ftl, const struct zoning *zoning,
                                const struct zone_rules *rules, const struct request *wanted,
                                struct request *sent);

// For a request of a trace: false, with the reason, if this drive cannot be asked it at all.
bool zone_host_check(const struct zoning *zoning, const struct request *request,
                     struct problem *problem);

// Explains one of the statuses with which a zone refuses a request. Returns false.
bool zone_host_explain(enum ftl_status status, const struct request *request,
                       struct problem *problem);
