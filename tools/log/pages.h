// SPDX-License-Identifier: GPL-2.0-or-later
// Reads a drive's log pages back into a snapshot, trusting nothing in them.
#pragma once

#include "hostif/logs/vendor_format.h"
#include "hw/qemu/port_protocol.h"

// Fetches log page `id` into a zeroed buffer of its vendor_page_room(); a shorter page leaves the
// rest.
typedef bool page_reader(void *context, uint8_t id, void *buffer, size_t bytes,
                         struct problem *problem);

// Asks for pages D0h to DCh, and DEh. On success the snapshot is safe to give to result_create().
bool pages_read_snapshot(struct snapshot *snapshot, page_reader *reader, void *context,
                         struct problem *problem);

// Adds page DDh to a snapshot that has been read without it. The page is long, and a guest that
// reads it works harder with explain=on than without, so it is read only on request.
bool pages_read_explanation(struct snapshot *snapshot, page_reader *reader, void *context,
                            struct problem *problem);

// All the vendor's log pages of one drive at one moment, as QEMU sends them to `ssdlab vm`.
struct page_set {
    uint8_t bytes[PORT_PAGES_BYTES];
};

// Decodes a whole set into a snapshot, the explanation included.
bool page_set_read(const struct page_set *pages, struct snapshot *snapshot,
                   struct problem *problem);
