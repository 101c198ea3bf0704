// SPDX-License-Identifier: GPL-2.0-or-later
// One command while it runs. A handler decodes it, does all of its work, and returns its status.
// The command completes once the FTL has completed each request that the handler made.
#pragma once

#include "hostif/core/subsystem.h"
#include "hostif/pci/transport.h"

struct command {
    struct subsystem *subsystem;
    struct transport *transport;
    struct submission entry;
    uint16_t sq_id;
    uint64_t arrival_ns;
    uint64_t tag;             // for its requests to the FTL
    struct nvm_namespace *ns; // the one that NSID names, if it names an active one

    // The handler's to change.
    uint32_t requests;  // that the FTL has yet to complete
    uint64_t result;    // dwords 0 and 1 of the completion
    uint64_t error_lba; // for the error log
};

typedef uint16_t command_handler(struct command *command);

// Fills the command's buffer with one whole structure, and returns a status.
static inline uint16_t command_send(struct command *command, const void *data, size_t bytes)
{
    return transfer_send(&command->transport->transfer, &command->entry, bytes, data, bytes);
}

// The status for a command that needs an active namespace and has named none.
static inline uint16_t command_refuse_nsid(const struct command *command)
{
    return nsid_is_valid(command->entry.nsid) ? STATUS_INVALID_FIELD : STATUS_INVALID_NAMESPACE;
}
