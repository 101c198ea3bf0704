// SPDX-License-Identifier: GPL-2.0-or-later
// The Error Information log page: the latest errors, newest first.
#pragma once

#include "hostif/core/protocol.h"

enum {
    ERROR_LOG_ENTRIES = 64,
    ERROR_NO_COMMAND = 0xffff, // as the queue and the command of an error that has neither
};

struct error {
    uint16_t sq_id;      // the submission queue that the failed command came from
    uint16_t command_id; // the host's identifier for it
    uint16_t status;     // the NVMe status code that it got
    uint32_t nsid;       // the namespace that the command named
    uint64_t lba;        // the first logical block that failed, where that applies
};

struct error_log {
    uint64_t count; // over the drive's life; the entries are of this run alone
    struct nvme_error_log_page entries[ERROR_LOG_ENTRIES]; // the latest errors
};

void error_log_add(struct error_log *log, struct error error);
