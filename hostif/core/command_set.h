// SPDX-License-Identifier: GPL-2.0-or-later
// A command set is a table of handlers, by opcode. Dispatch, the Commands Supported and Effects log
// page, and Identify's lists of optional commands all come from these tables, so they cannot
// disagree.
#pragma once

#include "hostif/core/command.h"

enum {
    OPCODES = 256
};

// What a command's namespace identifier (NSID) must be. Dispatch checks it before the handler runs.
enum nsid_rule {
    NSID_HANDLER_DECIDES,
    NSID_UNUSED,     // must be zero
    NSID_ONE,        // an active namespace
    NSID_ONE_OR_ALL, // the same, or FFFFFFFFh for all
};

struct command_type {
    command_handler *handler; // NULL for an opcode that the set lacks
    enum nsid_rule nsid;      // which NSIDs it accepts
    uint32_t effects;         // its bits in the effects log, besides "supported"
    uint16_t optional;        // its bit in Identify's OACS (admin) or ONCS (I/O), if it is optional
    bool abortable;           // it changes nothing, so Abort may end it
    // Whether this drive has it; NULL for always.
    bool (*offered)(const struct subsystem *subsystem);
};

// Values for `effects`. A command may change the contents of logical blocks (LBCC), a namespace's
// capabilities (NCC), or which namespaces there are (NIC).
#define CHANGES_BLOCKS NVME_CMD_EFFECTS_LBCC
#define CHANGES_FORMAT (CHANGES_BLOCKS | NVME_CMD_EFFECTS_NCC)
#define CHANGES_NAMESPACES NVME_CMD_EFFECTS_NIC
// Two values of the field Command Submission and Execution (CSE): the host should send the command
// only while no other is outstanding in the same namespace, or in any.
#define ALONE_IN_NAMESPACE (1 << 16)
#define ALONE_IN_DRIVE (2 << 16)

// These are defined in admin/commands.c, nvm/commands.c and zns/commands.c.
extern const struct command_type admin_commands[OPCODES], nvm_commands[OPCODES],
    zoned_commands[OPCODES];
