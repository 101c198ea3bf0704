// SPDX-License-Identifier: GPL-2.0-or-later
// One command while it runs. A handler decodes it, does all of its work, and returns its status.
// The command completes later, once the FTL has completed each request that the handler made. A
// struct command lasts only as long as its handler; inflight.h keeps what is needed after that.
#pragma once

#include "hostif/core/controller.h"

struct command {
    struct subsystem *subsystem;   // the drive that runs it
    struct controller *controller; // of the host that sent it
    struct submission entry;       // as the host wrote it
    uint16_t sq_id;           // the submission queue that it came from; ADMIN_QUEUE or an I/O queue
    uint64_t arrival_ns;      // when it was fetched
    uint64_t tag;             // marks its requests to the FTL, so that their completions find it
    struct nvm_namespace *ns; // the namespace that its NSID names; NULL unless that is active

    // The handler may change these.
    uint32_t requests;  // how many of its requests the FTL has yet to complete
    uint64_t result;    // dwords 0 and 1 of the completion
    uint64_t error_lba; // the LBA that the error log gives if the command fails
};

// Runs a command and returns its NVMe status.
typedef uint16_t command_handler(struct command *command);

// Checks the command's data pointer as that of a host buffer of `bytes`, and returns a status.
// After that, command_data_in copies pieces from the buffer, and command_data_out to it. They take
// the command as their context, so they can serve as the `transfer` of a request to the FTL.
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
