// SPDX-License-Identifier: GPL-2.0-or-later
// Turns commands into requests to the FTL, for every command set. Each function that returns a
// uint16_t returns an NVMe status.
#pragma once

#include "ftl/ftl.h"
#include "hostif/core/command.h"

// Gives the FTL a request, which the command then waits for, and translates the FTL's status. If
// the drive loses power during the request, this also cuts the power of the controllers.
uint16_t request_submit(struct command *command, enum ftl_request_kind kind,
                        struct ftl_request request);

// Makes a request for `blocks` logical blocks of the command's namespace, from the LBA `first`.
// Fails if they lie outside it. Sets the command's `error_lba`.
uint16_t request_make(struct command *command, uint64_t first, uint64_t blocks,
                      struct ftl_request *request);

// The same for the usual fields: the starting LBA in dwords 10 and 11, and the number of blocks in
// bits 15:0 of dword 12.
uint16_t request_decode(struct command *command, struct ftl_request *request);

// The same for a command that also has a data buffer. The FTL will call `copy`, with the command as
// its context, to move each piece of the data.
uint16_t request_decode_with_data(struct command *command, ftl_transfer *copy,
                                  struct ftl_request *request);

// Advances the command's `error_lba` to the block that lies `position` bytes into its data.
void request_locate_error(struct command *command, uint64_t position);

// Whether the command has Force Unit Access set.
bool request_has_fua(const struct command *command);

// Whether a change must reach NAND before its command completes: the drive's cache is volatile, and
// either `forced` is set or the host has turned the cache off.
bool request_must_persist(const struct command *command, bool forced);

uint16_t request_flush(struct command *command);
// Deallocates the request's range, and flushes if request_must_persist says so.
uint16_t request_trim(struct command *command, const struct ftl_request *request, bool forced);

// Empties a whole namespace, in a way that outlasts a power cut: a conventional one is deallocated,
// and a zoned one has its zones reset.
uint16_t request_erase_namespace(struct command *command, const struct nvm_namespace *ns);
