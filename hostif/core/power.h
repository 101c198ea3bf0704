// SPDX-License-Identifier: GPL-2.0-or-later
// Power cuts, seeded or asked for.
//
// A real cut takes the host down too, so no file system ever sees a drive forget its cache and
// carry on. Here the guest lives on. To keep that promise, the drive fails all I/O from the cut
// until the guest resets the controller, which is its cue to have unmounted. Where there are
// several hosts, each must reset its own controller.
#pragma once

#include "hostif/core/command.h"

// A vendor-specific admin command, with no data.
enum {
    POWER_CUT_OPCODE = 0xc0
};

#define STATUS_POWER_LOST REFUSED(NVME_SC_POWER_LOSS)

// Drops what was volatile, and counts the cut.
void power_cycle(struct subsystem *subsystem, uint64_t now_ns);

// The same for a guest that lives on. Fails the I/O in flight, none of which has been acknowledged.
void power_cut(struct subsystem *subsystem, uint64_t now_ns);

// A cut so short that the controller stays up. The guest may send the I/O in flight again.
void power_interrupt(struct controller *controller, uint64_t now_ns);

// Starts to empty a volatile cache for a shutdown. It is done when `shutdown_flushes` is back at 0.
void power_shut_down(struct controller *controller, uint64_t now_ns);

command_handler power_cut_on_demand;
