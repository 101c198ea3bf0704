// SPDX-License-Identifier: GPL-2.0-or-later
// Turns commands into requests to the FTL, for every command set. Each function that returns a
// number returns a status.
#pragma once

#include "ftl/ftl.h"
#include "hostif/core/command.h"

// Gives the FTL a request that the command must wait for.
uint16_t request_submit(struct command *command, enum ftl_request_kind kind,
                        struct ftl_request request);

// The range of a request, from blocks of the command's namespace.
uint16_t request_make(struct command *command, uint64_t first, uint64_t blocks,
                      struct ftl_request *request);

// For the commands that give their range in dwords 10 to 12.
uint16_t request_decode(struct command *command, struct ftl_request *request);

// For those that also have a buffer. `copy` will be given the command as its context.
uint16_t request_decode_with_data(struct command *command, ftl_transfer *copy,
                                  struct ftl_request *request);

// Moves the error log's LBA from the command's first to the one at `position` bytes into its data.
void request_locate_error(struct command *command, uint64_t position);

bool request_has_fua(const struct command *command);

// Whether a change must go through a volatile cache to NAND before its command completes.
bool request_must_persist(const struct command *command, bool forced);

uint16_t request_flush(struct command *command);
uint16_t request_trim(struct command *command, const struct ftl_request *request, bool forced);

// Empties a whole namespace, for good: a conventional one is deallocated, and zones are reset.
uint16_t request_erase_namespace(struct command *command, const struct nvm_namespace *ns);
