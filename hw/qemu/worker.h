// SPDX-License-Identifier: GPL-2.0-or-later
// The drive's thread on the real clock. It sleeps without limit while the drive is idle, and takes
// the global lock only to send an interrupt.
#pragma once

struct engine;

// The thread ends by itself once the engine has stopped, and keeps the device's object until then.
// Nobody waits for it, since whoever stops the engine holds the lock that it may be waiting for.
void worker_start(struct engine *engine);
