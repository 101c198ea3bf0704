// SPDX-License-Identifier: GPL-2.0-or-later
// The NAND work of NVMe's Sanitize command.
#pragma once

#include "ftl/gc/relocator.h"

// Erases every block outside the zones that has been written, so that no old copy of any data is
// left. Live units are moved first. `command` waits for the erases, and may be NULL. False only if
// the power failed or a page had nowhere to go.
bool purge_run(struct relocator *relocator, struct task *command);
