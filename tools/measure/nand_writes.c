// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/measure/nand_writes.h"

#include <endian.h>
#include <libnvme.h>
#include <math.h>
#include <string.h>

#include "hostif/logs/ocp_log.h"
#include "hostif/logs/vendor_format.h"

double nand_writes_bytes(const struct target *target)
{
    uint8_t page[OCP_LOG_BYTES] = {0};
    // Other makers use this page's number for pages of their own, so its GUID must be right.
    if (!target->is_device ||
        nvme_get_log_simple(target->descriptor, (uint8_t)VENDOR_PAGE_OCP_SMART, sizeof page,
                            page) != 0 ||
        memcmp(page + sizeof page - sizeof ocp_log_guid, ocp_log_guid, sizeof ocp_log_guid) != 0)
        return NAN;
    uint64_t bytes; // the low half of the page's first field, which is enough for 16 EiB
    memcpy(&bytes, page, sizeof bytes);
    return (double)le64toh(bytes);
}
