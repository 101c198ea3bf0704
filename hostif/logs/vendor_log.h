// SPDX-License-Identifier: GPL-2.0-or-later
// Builds our own log pages, from D0h on, out of the FTL's statistics. vendor_format.h has the
// layout of the binary ones, and DEh and DFh are text. docs/reference/log-pages.md gives the
// offsets.
#pragma once

#include "hostif/logs/vendor_format.h"

struct ftl;

// Builds page `id` whole, zeroing the rest of its vendor_page_room(), and returns its length in
// bytes; returns 0 if there is no such vendor page. `now_ns` is on the clock that the FTL's
// requests use.
size_t vendor_log_build(uint8_t id, const struct ftl *ftl, const struct lateness *lateness,
                        uint64_t now_ns, uint8_t *page);

// Builds page DEh for these settings, and returns its length.
size_t vendor_log_list_settings(const struct settings *settings,
                                uint8_t page[VENDOR_LOG_MAX_BYTES]);

// What the pages would say now, with no lateness.
void snapshot_take(struct snapshot *snapshot, const struct ftl *ftl, uint64_t now_ns);
