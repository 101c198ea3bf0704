// SPDX-License-Identifier: GPL-2.0-or-later
// The drive's own thread, for runs on the real clock. It posts completions when they are due, and
// with SERVICE_IOEVENTFD also fetches commands. It sleeps for as long as the drive is idle, and
// takes the global lock only to send signals.
#pragma once

struct engine;

// Starts the thread, unless the service is SERVICE_INLINE, which needs none.
//
// The thread ends by itself once the engine has stopped, and holds a reference to the device until
// then. Nobody joins it, since whoever stops the engine may hold the global lock that the thread is
// waiting for.
void worker_start(struct engine *engine);
