// SPDX-License-Identifier: GPL-2.0-or-later
// All the vendor's log pages of one drive at one moment, as QEMU sends them to `ssdlab vm`.
#pragma once

#include "hostif/logs/vendor_format.h"
#include "hw/qemu/port_protocol.h"

struct page_set {
    uint8_t bytes[PORT_PAGES_BYTES];
};

// The snapshot gets its explanation too.
bool page_set_read(const struct page_set *pages, struct snapshot *snapshot,
                   struct problem *problem);
