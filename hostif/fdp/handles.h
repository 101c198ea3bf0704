// SPDX-License-Identifier: GPL-2.0-or-later
// Flexible Data Placement's handles. A write names a placement handle of its namespace, which
// stands for one of the drive's reclaim unit handles. There is one reclaim group, so a placement
// identifier is just the placement handle.
#pragma once

#include "hostif/core/command.h"

// The specification's statuses, which libnvme does not name.
#define STATUS_FDP_DISABLED REFUSED(0x29)
#define STATUS_INVALID_HANDLE_LIST REFUSED(0x2a)

bool handles_offered(const struct subsystem *subsystem);

// The FTL's stream for a write that gives this placement identifier.
uint32_t handles_route(struct command *command, uint16_t identifier);

// The same for one that gives none. It is 0 without FDP.
uint32_t handles_route_plain(const struct command *command);

// Gives a new namespace the `count` handles that the host has listed, or with none one that no
// host has asked for. Returns a status.
uint16_t handles_assign(const struct subsystem *subsystem, struct nvm_namespace *ns,
                        const __le16 *list, uint32_t count);

// The attribute of a reclaim unit handle in the usage page: 0 if no namespace has it.
uint8_t handles_usage(const struct subsystem *subsystem, unsigned handle);

command_handler handles_report; // I/O Management Receive
command_handler handles_update; // I/O Management Send
