// SPDX-License-Identifier: GPL-2.0-or-later
// The block device or file that `ssdlab replay` and `ssdlab measure` write to. Both destroy its
// data, so opening it includes the checks against choosing the wrong one.
#pragma once

#include <stdint.h>

#include "common/problem.h"
#include "tools/trace/trace.h"

struct target {
    const char *path;
    int descriptor;
    bool is_device; // if not, it is a plain file
    bool is_partition;
    uint64_t bytes;
    uint32_t block_bytes;   // requests must be whole logical blocks
    uint32_t write_streams; // how many Linux offers; they are the drive's FDP handles
    uint64_t zone_bytes;    // 0 unless it is zoned
};

// Refuses whatever is in use, and without `force` whatever is not an ssdlab drive. A device stays
// claimed until it is closed, so it cannot be mounted meanwhile. Nothing is written. Call
// target_close() whatever the outcome.
bool target_open(struct target *target, const char *path, bool force, struct problem *problem);
void target_close(struct target *target);

// Discards a range of a device, or punches a hole in a file. Returns 0 once that is done, or an
// errno.
int target_trim(const struct target *target, uint64_t offset_bytes, uint64_t length_bytes);

// Sends a recording's command to a handle or a zone. Returns 0 once it is done, or an errno, which
// is EOPNOTSUPP if there is no way to send it.
int target_manage(const struct target *target, const struct trace_request *request);
