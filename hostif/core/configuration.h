// SPDX-License-Identifier: GPL-2.0-or-later
// The controller registers that every transport has, through which the host enables, resets and
// shuts down a controller. PCIe maps them into memory, and TCP reaches them with commands, as
// "properties".
//
//   CAP    Capabilities: what the controller can do
//   VS     Version of the specification
//   CC     Controller Configuration: the host sets EN to enable, clears it to reset, and sets SHN
//          to announce a shutdown
//   CSTS   Controller Status: RDY (ready), CFS (fatal error) and SHST (progress of a shutdown)
//   CRTO   Controller Ready Timeouts
#pragma once

#include "hostif/core/controller.h"

// Puts a controller in its state at power-on. Its commands in flight never complete.
void configuration_reset(struct controller *controller);

// One dword of CAP, VS, CC, CSTS or CRTO. Any other offset reads as zero.
uint32_t configuration_read(const struct controller *controller, uint64_t offset);

// A write to CC, which may enable, reset or shut down the controller.
void configuration_write(struct controller *controller, uint32_t value, uint64_t now_ns);
