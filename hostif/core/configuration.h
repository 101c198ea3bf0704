// SPDX-License-Identifier: GPL-2.0-or-later
// The registers that every transport has, and the life that they govern: enable, reset and
// shutdown. PCIe maps them into memory, and TCP reaches them with commands, as "properties".
#pragma once

#include "hostif/core/controller.h"

// Puts a controller in its state at power-on. Its commands in flight never complete.
void configuration_reset(struct controller *controller);

// One dword of CAP, VS, CC, CSTS or CRTO. Any other offset reads as zero.
uint32_t configuration_read(const struct controller *controller, uint64_t offset);

// A write to CC.
void configuration_write(struct controller *controller, uint32_t value, uint64_t now_ns);
