// SPDX-License-Identifier: GPL-2.0-or-later
// The Format NVM command.
#pragma once

#include "hostif/core/command.h"

command_handler format_run;
