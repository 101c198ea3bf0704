// SPDX-License-Identifier: GPL-2.0-or-later
// What the controller needs from its transport, PCIe or TCP. Commands reach their data and their
// completion queue only through this table, so no handler knows which transport it has.
#pragma once

#include "hostif/core/inflight.h"
#include "hostif/core/protocol.h"

struct command_type;
struct feature_type;

// Every call is required, and is given the `context` of struct controller.
struct transport {
    // Opens the buffer of the command that is running, which needs `bytes` of it. Returns a status.
    uint16_t (*data_begin)(void *context, const struct submission *entry, uint32_t bytes);
    // These copy a range that lies inside that buffer: in from the host, or out to it. Data goes
    // out in order, from the buffer's start. They return false when the copy failed.
    bool (*data_in)(void *context, uint32_t offset, void *to, uint32_t bytes);
    bool (*data_out)(void *context, uint32_t offset, const void *from, uint32_t bytes);
    // Gives the host a command's completion. The transport has kept room for it since the fetch.
    void (*complete)(void *context, const struct completion *completion, uint64_t now_ns);

    // An Asynchronous Event Request may wait for ever, so it gives that room back with the first
    // call. It must get room again with the second before it completes. That returns false if there
    // is none yet.
    void (*admin_room_release)(void *context);
    bool (*admin_room_reserve)(void *context);

    // The host has set CC.EN. Returns false if the transport cannot work with this value of CC.
    bool (*enable)(void *context, uint32_t configuration);
    // The controller has been reset, and the commands that were in flight will never complete.
    void (*reset)(void *context);
    // Whether the host has created any I/O queue.
    bool (*has_io_queues)(void *context);
    // Fills in the fields of Identify Controller that depend on the transport.
    void (*identify)(void *context, struct nvme_id_ctrl *data);

    // The admin commands and the features that only this transport has, by opcode and identifier.
    const struct command_type *admin_commands;
    const struct feature_type *features;
    uint64_t capabilities;  // the transport's fields of the register CAP
    uint8_t admin_pointers; // a bit for each enum pointer_type that an admin command may use
    uint8_t io_pointers;    // and likewise for an I/O command
    bool is_shared;         // several hosts may each have a controller
};
