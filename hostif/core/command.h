// SPDX-License-Identifier: GPL-2.0-or-later
// One command while it runs. A handler decodes it, does all of its work, and returns its status.
// The command completes once the FTL has completed each request that the handler made.
#pragma once

#include "hostif/core/controller.h"

struct command {
    struct subsystem *subsystem;
    struct controller *controller; // of the host that sent it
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

// Opens the command's buffer as one of `bytes`, and returns a status. The next two calls then copy
// pieces from it and to it. Their context is the command, and they suit the FTL's requests.
uint16_t command_data_begin(struct command *command, uint64_t bytes);
ftl_transfer command_data_in, command_data_out;

// Copies the command's buffer of `bytes` to `data`, and returns a status.
uint16_t command_receive(struct command *command, void *data, uint32_t bytes);

// Fills the command's buffer of `buffer_bytes` with `data`, cut short or followed by zeros as
// needed, and returns a status.
uint16_t command_send_fitted(struct command *command, uint64_t buffer_bytes, const void *data,
                             size_t data_bytes);

// Fills the command's buffer with one whole structure, and returns a status.
static inline uint16_t command_send(struct command *command, const void *data, size_t bytes)
{
    return command_send_fitted(command, bytes, data, bytes);
}

// The status for a command that needs an active namespace and has named none.
static inline uint16_t command_refuse_nsid(const struct command *command)
{
    return nsid_is_valid(command->entry.nsid) ? STATUS_INVALID_FIELD : STATUS_INVALID_NAMESPACE;
}
