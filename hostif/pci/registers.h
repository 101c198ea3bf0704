// SPDX-License-Identifier: GPL-2.0-or-later
// The registers below the doorbells. Those that every transport has are in core/configuration.h.
#pragma once

#include "hostif/core/controller.h"

// The state at power-on.
void registers_reset(struct controller *controller);

// `offset` is a multiple of 4. Reserved registers read as zero and ignore writes.
uint32_t registers_read(const struct controller *controller, uint64_t offset);
void registers_write(struct controller *controller, uint64_t offset, uint32_t value,
                     uint64_t now_ns);
