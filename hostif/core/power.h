// SPDX-License-Identifier: GPL-2.0-or-later
// Power cuts: those of `power-cut-interval`, and those that the user asks for.
//
// A real cut takes the host down too, so no file system ever has to cope with a drive that forgets
// its cache and keeps working. Here the guest survives the cut. So that it cannot go on trusting
// lost writes, the drive fails all I/O until the guest resets the controller, which it should do
// only after unmounting. Where there are several hosts, each must reset its own controller.
#pragma once

#include "hostif/core/command.h"

// A vendor-specific admin command, with no data.
enum {
    POWER_CUT_OPCODE = 0xc0
};

#define STATUS_POWER_LOST REFUSED(NVME_SC_POWER_LOSS)

// The power goes and returns: the FTL loses what was volatile, and SMART counts the cycle. The
// controllers are left to the caller.
void power_cycle(struct subsystem *subsystem, uint64_t now_ns);

// A power cycle that the guest survives. It fails the I/O in flight, none of which has been
// acknowledged, and all further I/O until a reset.
void power_cut(struct subsystem *subsystem, uint64_t now_ns);

// A cut so short that the controller stays up. The I/O in flight fails without Do Not Retry, so the
// guest may send it again.
void power_interrupt(struct controller *controller, uint64_t now_ns);

// Starts to empty a volatile cache for a shutdown. It is done when `shutdown_flushes` is back at 0.
void power_shut_down(struct controller *controller, uint64_t now_ns);

// The handler of POWER_CUT_OPCODE.
command_handler power_cut_on_demand;
