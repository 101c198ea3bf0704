// SPDX-License-Identifier: GPL-2.0-or-later
// The guest's side of hw/qemu/port_protocol.h. Without a port, frames go nowhere.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#include "hw/qemu/port_protocol.h"

// Needs /sys. False if this VM has no port, as when QEMU was not started by `ssdlab vm`.
bool port_open(void);

// Frames with a payload are for one thread alone; any thread or process may send an empty one.
void port_send(enum port_kind kind, const void *payload, size_t bytes);

// Sends what one read() of `descriptor` gives, and returns what that returned.
ssize_t port_forward(enum port_kind kind, int descriptor);

unsigned port_boots(void);

// Tells the host, or the console, why init cannot go on, adds errno's text, and powers off.
_Noreturn void port_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
