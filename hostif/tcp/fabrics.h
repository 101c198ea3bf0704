// SPDX-License-Identifier: GPL-2.0-or-later
// The Fabrics commands, which do over a network what registers do over PCIe. Connect makes a
// connection into a queue, and Property Get and Set reach the controller's registers.
#pragma once

#include "hostif/tcp/association.h"

// Runs such a command and returns its status. The capsule must not be in the state CAPSULE_READY
// or CAPSULE_RUNNING.
uint16_t fabrics_run(struct hosts *hosts, struct connection *connection,
                     const struct capsule *capsule, uint64_t *result);
