// SPDX-License-Identifier: GPL-2.0-or-later
// A command set is a table, by opcode. Dispatch, the effects log and what Identify claims all come
// from these tables.
#pragma once

#include "hostif/core/command.h"

enum {
    OPCODES = 256
};

enum nsid_rule {
    NSID_HANDLER_DECIDES,
    NSID_UNUSED, // must be zero
    NSID_ONE,
    NSID_ONE_OR_ALL,
};

struct command_type {
    command_handler *handler;
    enum nsid_rule nsid;
    uint32_t effects;                                   // beyond being supported
    uint16_t optional;                                  // its bit in OACS or ONCS
    bool abortable;                                     // it leaves the drive as it was
    bool (*offered)(const struct subsystem *subsystem); // NULL: by every drive
};

#define CHANGES_BLOCKS NVME_CMD_EFFECTS_LBCC
#define CHANGES_FORMAT (CHANGES_BLOCKS | NVME_CMD_EFFECTS_NCC)
#define CHANGES_NAMESPACES NVME_CMD_EFFECTS_NIC
#define ALONE_IN_NAMESPACE (1 << 16) // two values of the field CSE
#define ALONE_IN_DRIVE (2 << 16)

// Each is in the file commands.c of its folder.
extern const struct command_type admin_commands[OPCODES], nvm_commands[OPCODES],
    zoned_commands[OPCODES];
