// SPDX-License-Identifier: GPL-2.0-or-later
// Directives: ways for the host to tell the drive how to place a write's data. A write gives a
// directive's type, and a value for it.
//
//   Identify         lists the other directives, and enables or disables them
//   Streams          the value is a stream identifier (streams.h)
//   Data Placement   the value is a placement identifier of FDP (fdp/handles.h)
//
// The admin commands Directive Send and Directive Receive manage them. In both, dword 11 has the
// operation in bits 7:0, the directive's type in bits 15:8, and a value in bits 31:16.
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
