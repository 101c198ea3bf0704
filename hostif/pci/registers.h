// SPDX-License-Identifier: GPL-2.0-or-later
// The controller registers that lie below the doorbells in BAR 0. Those that every transport has
// are in core/configuration.h. PCIe adds these:
//
//   INTMS, INTMC   Interrupt Mask Set and Clear
//   AQA            Admin Queue Attributes: the sizes of the two admin queues
//   ASQ, ACQ       the addresses of the admin submission queue and the admin completion queue
#pragma once

#include "hostif/core/controller.h"

// Puts the registers and the controller in their state at power-on.
void registers_reset(struct controller *controller);

// `offset` is a multiple of 4. Reserved registers read as zero and ignore writes.
uint32_t registers_read(const struct controller *controller, uint64_t offset);
void registers_write(struct controller *controller, uint64_t offset, uint32_t value,
                     uint64_t now_ns);
