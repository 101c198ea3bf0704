// SPDX-License-Identifier: GPL-2.0-or-later
// The Sanitize command, which destroys all data beyond recovery. The drive offers its action Block
// Erase. The command completes at once, and the erases go on in the background. Until they end,
// every command that would touch data is refused.
#pragma once

#include "hostif/core/command.h"

bool sanitize_offered(const struct subsystem *subsystem);

command_handler sanitize_run;

// Call this when a request with INFLIGHT_SANITIZE_TAG has completed.
void sanitize_end_request(struct subsystem *subsystem);

// The Sanitize Status log page. `log` starts zeroed.
void sanitize_log(const struct subsystem *subsystem, struct nvme_sanitize_log_page *log);
