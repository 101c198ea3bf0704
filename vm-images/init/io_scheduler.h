// SPDX-License-Identifier: GPL-2.0-or-later
// Gives every NVMe namespace the I/O scheduler that the user chose. Left alone, Linux would take
// mq-deadline for a drive with one queue and none for a drive with several, so the number of the
// guest's processors would change the order of the requests.
#pragma once

// Needs the root file system, where the schedulers' modules are. Namespaces that appear later, as
// when the driver is loaded again, get the scheduler too.
void io_scheduler_start(void);
