// SPDX-License-Identifier: GPL-2.0-or-later
// The commands that read, write and deallocate. Each becomes requests to the FTL (request.h).
// "Deallocate" is NVMe's word for trim.
#pragma once

#include "hostif/core/command.h"

command_handler io_read;
command_handler io_write;
command_handler io_compare; // reads, and compares with the host's buffer
command_handler io_verify;  // reads, and sends nothing
command_handler io_flush;   // empties a volatile write cache
command_handler io_write_zeroes;
command_handler io_write_uncorrectable; // makes blocks fail to read until they are written again
command_handler io_dataset_management;  // deallocates a list of ranges
