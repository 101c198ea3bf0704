// SPDX-License-Identifier: GPL-2.0-or-later
// The NVM command set: each command becomes requests to the FTL.
#pragma once

#include "hostif/core/command.h"

command_handler io_read;
command_handler io_write;
command_handler io_compare;
command_handler io_verify;
command_handler io_flush;
command_handler io_write_zeroes;
command_handler io_dataset_management;

// Deallocates a whole namespace, for good, as part of `command`. Returns a status.
uint16_t io_erase_namespace(struct command *command, const struct nvm_namespace *ns);
