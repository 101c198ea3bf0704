// SPDX-License-Identifier: GPL-2.0-or-later
// The bounds on what hosts can make the target hold. docs/reference/serve.md states them for users.
#pragma once

#include <stdint.h>

enum {
    TCP_QUEUE_ENTRIES_MOST = 256,
    TCP_ADMIN_ENTRIES_MOST = 32,
    // The most data that may come in a command's own PDU. The admin queue's is the specification's.
    TCP_IO_CAPSULE_BYTES = 16 << 10,
    TCP_ADMIN_CAPSULE_BYTES = 8 << 10,
    // The largest transfer on a connection that is no queue of the drive's: 16 KiB, as an MDTS.
    TCP_DISCOVERY_MDTS = 2,
    // While one host's commands hold this much in buffers of their own, its next ones must wait.
    TCP_HOST_BUFFER_BYTES = 64 << 20,
    TCP_CONTROLLERS_PER_HOST = 4,
    // A stranger is a connection that serves no enabled controller of the drive: one that is in its
    // handshake, is for discovery, or is ending. One more than this many pushes an old one out.
    TCP_STRANGERS_MOST = 256,

    TCP_HANDSHAKE_MS = 10000,      // from the first byte to an enabled controller
    TCP_DISCOVERY_MS = 120000,     // of silence, if the host has set no keep-alive timeout
    TCP_ENDING_MS = 2000,          // for a host to read why its connection ends
    TCP_KEEP_ALIVE_STEP_MS = 1000, // timeouts are rounded up to this
};

#define NS_PER_MS UINT64_C(1000000)
