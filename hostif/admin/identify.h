// SPDX-License-Identifier: GPL-2.0-or-later
// The Identify command, with which the host learns what the drive is. It returns one of several
// structures of 4 KiB, which the field CNS (Controller or Namespace Structure) selects.
#pragma once

#include "hostif/core/command.h"

command_handler identify_run;
