// SPDX-License-Identifier: GPL-2.0-or-later
// The Sanitize command, with Block Erase. It completes at once, and the erases go on behind it.
// Until they end, every command that would touch data is refused.
#pragma once

#include "hostif/core/command.h"

bool sanitize_offered(const struct subsystem *subsystem);

command_handler sanitize_run;

// One of its requests to the FTL has completed.
void sanitize_end_request(struct subsystem *subsystem);

// `log` starts zeroed.
void sanitize_log(const struct subsystem *subsystem, struct nvme_sanitize_log_page *log);
