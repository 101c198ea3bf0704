// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/log/page_set.h"

#include <string.h>

#include "common/check.h"
#include "tools/log/pages.h"

_Static_assert((int)PORT_PAGE_BYTES == (int)VENDOR_LOG_MAX_BYTES &&
                   (int)PORT_LONG_PAGE == (int)VENDOR_PAGE_EXPLANATION &&
                   (int)PORT_LONG_PAGE_BYTES == (int)VENDOR_EXPLANATION_MAX_BYTES,
               "a frame holds whole pages");

static bool copy_page(void *context, uint8_t id, void *buffer, size_t bytes,
                      struct problem *problem)
{
    const struct page_set *set = context;
    (void)problem;
    CHECK(id >= PORT_FIRST_PAGE && port_page_offset(id) + bytes <= sizeof set->bytes);
    memcpy(buffer, set->bytes + port_page_offset(id), bytes);
    return true;
}

bool page_set_read(const struct page_set *pages, struct snapshot *snapshot, struct problem *problem)
{
    return pages_read_snapshot(snapshot, copy_page, (void *)pages, problem) &&
           pages_read_explanation(snapshot, copy_page, (void *)pages, problem);
}
