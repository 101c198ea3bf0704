// SPDX-License-Identifier: GPL-2.0-or-later
// What the drive tells of its zones: their reports, their Identify data, and their changes.
#pragma once

#include "hostif/core/command.h"

command_handler report_zones; // Zone Management Receive

// Each structure starts zeroed.
void report_identify(const struct subsystem *subsystem, struct nvme_zns_id_ns *data);
void report_changes(const struct controller *controller, const struct nvm_namespace *ns,
                    struct nvme_zns_changed_zone_log *log);

// Raises an event when the zones have turned read-only, if the guest asked for one.
void report_watch(struct controller *controller);
