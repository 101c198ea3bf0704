// SPDX-License-Identifier: GPL-2.0-or-later
// The discovery controller, from which `nvme discover` learns the drive's name and address.
#pragma once

#include "hostif/tcp/association.h"

// As configuration_read and configuration_write, for a discovery controller.
uint32_t discovery_read_register(const struct association *association, uint32_t offset);
void discovery_configure(struct association *association, uint32_t value);

// Runs an admin command and returns its status, which may be STATUS_HELD.
uint16_t discovery_run(struct association *association, struct capsule *capsule, uint64_t *result);
