// SPDX-License-Identifier: GPL-2.0-or-later
// A fault of Linux 6.1 that a host on the same machine as its target can meet.
//
// Linux's NVMe/TCP host sends a write from the application's own pages. If the buffer spans two
// huge pages that happen to be neighbours, it sends them as one piece. When the target receives
// that piece over the loopback, the kernel's check of copies takes it for an overrun, and oopses.
// Linux's own target meets it too, and we know of no way for a target to avoid it.
#pragma once

// Says on standard error how to avoid the fault, if this machine may have it.
void kernel_fault_warn(void);
