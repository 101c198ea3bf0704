// SPDX-License-Identifier: GPL-2.0-or-later
// Flexible Data Placement (FDP) lets the host say which writes belong together. In its words:
//
//   reclaim unit           NAND that is written and erased together: here a superblock
//   reclaim unit handle    points to the reclaim unit that is being filled: here a stream
//   placement handle       an index into a namespace's list of reclaim unit handles
//   reclaim group          a set of reclaim units; this drive has only one
//   placement identifier   what a write gives: a reclaim group and a placement handle
//
// With one reclaim group, a placement identifier is just the placement handle. A request to the FTL
// names reclaim unit handle n as its stream n + 1.
#pragma once

#include "hostif/core/command.h"

// A status of the specification that libnvme does not name.
#define STATUS_INVALID_HANDLE_LIST REFUSED(0x2a)

// Whether the drive has fdp=on. The host may still have disabled FDP.
bool handles_offered(const struct subsystem *subsystem);

// The FTL's stream for a write that gives this placement identifier.
uint32_t handles_route(struct command *command, uint16_t identifier);

// The same for a write that gives none. It is 0 without FDP.
uint32_t handles_route_plain(const struct command *command);

// Gives a new namespace the `count` reclaim unit handles that the host has listed. With an empty
// list, it gets one handle that no list names. Returns a status.
uint16_t handles_assign(const struct subsystem *subsystem, struct nvm_namespace *ns,
                        const __le16 *list, uint32_t count);

// How a reclaim unit handle is used, as the usage log page gives it: 1 if the host chose it for a
// namespace, 2 if the controller did, and 0 if no namespace has it.
uint8_t handles_usage(const struct subsystem *subsystem, unsigned handle);

// I/O Management Receive: the room left in each handle's reclaim unit.
command_handler handles_report;
command_handler handles_update; // I/O Management Send: moves handles on to empty reclaim units
