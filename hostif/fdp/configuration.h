// SPDX-License-Identifier: GPL-2.0-or-later
// FDP's one configuration: the feature that turns it on, and the log pages that describe it.
#pragma once

#include "hostif/core/command.h"

// The getter and the setter of the feature Flexible Data Placement. Dword 11 names the endurance
// group. To set it, dword 12 has the configuration's index in bits 15:8, and whether to enable in
// bit 0.
uint16_t fdp_feature_get(struct command *command, bool initial);
uint16_t fdp_feature_set(struct command *command, uint32_t value);

static inline bool fdp_is_log(uint8_t id)
{
    return id >= NVME_LOG_LID_FDP_CONFIGS && id <= NVME_LOG_LID_FDP_EVENTS;
}

// Builds one of FDP's log pages in a zeroed page of 4 KiB, and returns its length.
// `wants_host_events` chooses between the two logs of events.
size_t fdp_log_build(const struct subsystem *subsystem, uint8_t id, bool wants_host_events,
                     uint8_t *page);
