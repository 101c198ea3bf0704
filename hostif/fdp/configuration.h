// SPDX-License-Identifier: GPL-2.0-or-later
// FDP's one configuration: the feature that turns it on, and the log pages that describe it.
#pragma once

#include "hostif/core/command.h"

// The feature Flexible Data Placement, as Get Features and Set Features call them.
uint16_t fdp_feature_get(struct command *command, bool initial);
uint16_t fdp_feature_set(struct command *command, uint32_t value);

static inline bool fdp_is_log(uint8_t id)
{
    return id >= NVME_LOG_LID_FDP_CONFIGS && id <= NVME_LOG_LID_FDP_EVENTS;
}

// Builds one of those in a zeroed page of 4 KiB, and returns its length.
size_t fdp_log_build(const struct subsystem *subsystem, uint8_t id, bool wants_host_events,
                     uint8_t *page);
