// SPDX-License-Identifier: GPL-2.0-or-later
// Get Log Page. A page is built whole, then cut by offset and length.
#pragma once

#include "hostif/core/command.h"

union log_page {
    uint8_t bytes[VENDOR_EXPLANATION_MAX_BYTES];
    struct nvme_error_log_page errors[ERROR_LOG_ENTRIES];
    struct nvme_smart_log smart;
    struct nvme_firmware_slot firmware;
    struct nvme_cmd_effects_log effects;
    struct nvme_ns_list changed;
    struct nvme_endurance_group_log endurance;
    struct nvme_supported_log_pages supported;
    struct nvme_fid_supported_effects_log features;
    struct nvme_sanitize_log_page sanitize;
    struct nvme_zns_changed_zone_log zones;
};

// Returns the page's length, or 0 when there is no such page.
size_t log_pages_build(const struct controller *controller, uint8_t id, uint64_t now_ns,
                       union log_page *page);

// The same for the vendor's pages, which are alike for every controller. `page` has the page's
// vendor_page_room(), and starts zeroed.
size_t log_pages_build_vendor(const struct subsystem *subsystem, uint8_t id, uint64_t now_ns,
                              uint8_t *page);

command_handler log_pages_get;
