// SPDX-License-Identifier: GPL-2.0-or-later
// Bringing the guest up and down. A step that fails ends in port_fail().
#pragma once

// /dev, /proc and /sys, in the initramfs.
void system_mount_kernel(void);

// Loads the boot modules, leaves the initramfs for the root file system, and waits for the drive.
void system_start(void);

// Ends every process, unmounts the drive's file systems and powers off.
_Noreturn void system_stop(void);
