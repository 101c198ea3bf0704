// SPDX-License-Identifier: GPL-2.0-or-later
// The Get Log Page command. Log pages are the drive's reports, each known by a one-byte identifier.
// A page is built whole, then cut to the offset and length that the host asks for. Pages from C0h
// on are vendor-specific; docs/reference/log-pages.md describes ours.
#pragma once

#include "hostif/core/command.h"

// Room for any page.
union log_page {
    uint8_t bytes[VENDOR_EXPLANATION_MAX_BYTES];          // our own pages, or any as bytes
    struct nvme_error_log_page errors[ERROR_LOG_ENTRIES]; // Error Information
    struct nvme_smart_log smart;                          // SMART / Health Information
    struct nvme_firmware_slot firmware;                   // Firmware Slot Information
    struct nvme_cmd_effects_log effects;                  // Commands Supported and Effects
    struct nvme_ns_list changed;                          // Changed Namespace List
    struct nvme_endurance_group_log endurance;            // Endurance Group Information
    struct nvme_supported_log_pages supported;            // Supported Log Pages
    struct nvme_fid_supported_effects_log features;       // Feature Identifiers Supported
    struct nvme_sanitize_log_page sanitize;               // Sanitize Status
    struct nvme_zns_changed_zone_log zones;               // Changed Zone List
};

// Builds a page and returns its length, or 0 when there is no such page.
size_t log_pages_build(const struct controller *controller, uint8_t id, uint64_t now_ns,
                       union log_page *page);

// The same for the vendor's pages, which are alike for every controller. `page` has the page's
// vendor_page_room(), and starts zeroed.
size_t log_pages_build_vendor(const struct subsystem *subsystem, uint8_t id, uint64_t now_ns,
                              uint8_t *page);

command_handler log_pages_get;
