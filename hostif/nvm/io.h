// SPDX-License-Identifier: GPL-2.0-or-later
// The commands that read, write and deallocate. Each becomes requests to the FTL.
#pragma once

#include "hostif/core/command.h"

command_handler io_read;
command_handler io_write;
command_handler io_compare;
command_handler io_verify;
command_handler io_flush;
command_handler io_write_zeroes;
command_handler io_write_uncorrectable;
command_handler io_dataset_management;
