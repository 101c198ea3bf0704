// SPDX-License-Identifier: GPL-2.0-or-later
// The commands that change zones.
#pragma once

#include "hostif/core/command.h"

command_handler zone_append;
command_handler zone_write_zeroes;
command_handler zone_write_uncorrectable;
command_handler zone_manage; // Zone Management Send
