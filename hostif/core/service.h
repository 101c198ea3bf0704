// SPDX-License-Identifier: GPL-2.0-or-later
// The entry to hostif/core: what a transport calls to have its commands served. The drive has no
// thread and no clock. It runs only inside these calls, and each is told the time, which must never
// go backwards.
//
// Whenever something has happened, a transport does the following, in this order:
//   1. service_advance, so that the drive does its own work up to now;
//   2. service_run for each new command, while service_has_slot;
//   3. service_watch for each controller that is running;
//   4. it waits until service_next_ns, and then calls service_advance and service_post_due.
#pragma once

#include "hostif/core/controller.h"

// Makes `subsystem` the drive of this FTL, which must outlive it. `instance` tells the drives of
// one machine apart, and makes the serial number and the other identifiers unique.
bool service_open(struct subsystem *subsystem, struct ftl *ftl, const struct transport *transport,
                  unsigned instance, uint64_t now_ns, struct problem *problem);

// Leaves the subsystem's lasting state with the FTL, so call it before the FTL is saved.
void service_close(struct subsystem *subsystem, uint64_t now_ns);

// Gives the subsystem one more controller, in its state at power-on and with the lowest number that
// is free. Returns false if it has CONTROLLERS_MAX already.
bool service_attach(struct subsystem *subsystem, struct controller *controller, void *context);

// Takes a controller away. Its commands in flight never complete.
void service_detach(struct controller *controller);

// Whether the drive can take one more command from this submission queue.
static inline bool service_has_slot(const struct subsystem *subsystem, uint16_t sq_id)
{
    return sq_id == ADMIN_QUEUE ? inflight_has_admin_slot(&subsystem->inflight)
                                : inflight_has_io_slot(&subsystem->inflight);
}

// Runs a command, for which there must be a slot. Its data has moved when this returns, and it
// completes in a later call.
void service_run(struct controller *controller, uint16_t sq_id, const struct submission *entry,
                 uint64_t now_ns);

// Lets the drive's time pass until now.
void service_advance(struct subsystem *subsystem, uint64_t now_ns);

// Completes the commands whose time has come, and counts how late that is.
void service_post_due(struct subsystem *subsystem, uint64_t now_ns);

// Raises the asynchronous events that the drive's health calls for, and reports those that it can.
void service_watch(struct controller *controller, uint64_t now_ns);

// No command completes before this time. It is UINT64_MAX when nothing is outstanding.
uint64_t service_next_ns(const struct subsystem *subsystem);
