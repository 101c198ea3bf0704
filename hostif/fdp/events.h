// SPDX-License-Identifier: GPL-2.0-or-later
// FDP's events: which ones the host wants for each handle, and the two logs of them.
#pragma once

#include "hostif/core/command.h"

// Has the FTL tell the subsystem what happens to its handles. NULL as `subsystem` ends that.
void fdp_events_watch(struct ftl *ftl, struct subsystem *subsystem);

// Logs an event that a command has caused, if the host wants it for that reclaim unit handle.
void fdp_events_note_command(struct command *command, uint8_t type, uint16_t identifier,
                             uint8_t handle);

// The feature FDP Events, as Get Features and Set Features call them.
uint16_t fdp_events_get(struct command *command, bool initial);
uint16_t fdp_events_set(struct command *command, uint32_t value);
