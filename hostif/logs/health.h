// SPDX-License-Identifier: GPL-2.0-or-later
// The drive's health in the specification's terms: its critical warnings, the SMART log page
// (Self-Monitoring, Analysis and Reporting Technology), and the Endurance Group log page, which
// gives much the same for the NAND alone.
#pragma once

#include "hostif/core/controller.h"

enum {
    // Heat is not modelled: the drive stays at 35 degrees Celsius.
    TEMPERATURE_KELVINS = 308,
    TEMPERATURE_WARNING_KELVINS = 343,
    TEMPERATURE_CRITICAL_KELVINS = 358,
};

// Raises an event for each warning that is new since the last call and that the guest asked for.
void health_watch(struct controller *controller);

// Each `log` starts zeroed.
void health_smart_log(const struct controller *controller, uint64_t now_ns,
                      struct nvme_smart_log *log);
void health_endurance_log(const struct controller *controller,
                          struct nvme_endurance_group_log *log);
