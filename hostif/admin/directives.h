// SPDX-License-Identifier: GPL-2.0-or-later
// Directive Send and Directive Receive, for the directives Identify, Streams and Data Placement.
#pragma once

#include "hostif/core/command.h"

// Directives are offered only where the placement takes streams from the host, and with FDP.
bool directives_offered(const struct subsystem *subsystem);

// What a controller reset does: Streams is disabled, and its resources are released.
void directives_reset(struct subsystem *subsystem);

command_handler directives_send;
command_handler directives_receive;

// Sets `*stream` to the FTL's stream for a Write or a Copy, or to 0, and returns a status.
uint16_t directives_route_write(struct command *command, uint32_t *stream);
