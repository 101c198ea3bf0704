// SPDX-License-Identifier: GPL-2.0-or-later
// The Identify command.
#pragma once

#include "hostif/command.h"

command_handler identify_run;
