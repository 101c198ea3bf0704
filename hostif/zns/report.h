// SPDX-License-Identifier: GPL-2.0-or-later
// What the drive tells the host about its zones.
#pragma once

#include "hostif/core/command.h"

// Zone Management Receive: describes the zones from the one that holds the starting LBA.
command_handler report_zones;

// The zoned command set's Identify Namespace. `data` starts zeroed.
void report_identify(const struct subsystem *subsystem, struct nvme_zns_id_ns *data);

// The Changed Zone List log page. `log` starts zeroed.
void report_changes(const struct controller *controller, const struct nvm_namespace *ns,
                    struct nvme_zns_changed_zone_log *log);

// Raises an event when the zones have turned read-only, if the guest asked for one.
void report_watch(struct controller *controller);
