// SPDX-License-Identifier: GPL-2.0-or-later
// The Identify command.
#pragma once

#include "hostif/core/command.h"

command_handler identify_run;
