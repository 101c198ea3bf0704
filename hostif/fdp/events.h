// SPDX-License-Identifier: GPL-2.0-or-later
// FDP's events: which ones the host wants for each handle, and the two logs of them.
#pragma once

#include "hostif/core/command.h"

// Has the FTL tell the subsystem what happens to its handles. NULL as `subsystem` ends that.
void fdp_events_watch(struct ftl *ftl, struct subsystem *subsystem);

// Logs an event that a command with this placement identifier has caused, if the host wants such
// events for that reclaim unit handle.
void fdp_events_note_command(struct command *command, uint8_t type, uint16_t identifier,
                             uint8_t handle);

// The getter and the setter of the feature FDP Events. Dword 11 has the placement handle in bits
// 15:0, and the number of event types in the buffer in bits 23:16. To set it, bit 0 of dword 12
// says whether the listed types are to be enabled.
uint16_t fdp_events_get(struct command *command, bool initial);
uint16_t fdp_events_set(struct command *command, uint32_t value);
