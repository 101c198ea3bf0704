// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/logs/error_log.h"

#include <string.h>

enum {
    LOCATION_UNKNOWN = 0xffff // as the place in the command of the field that was wrong
};

void error_log_add(struct error_log *log, struct error error)
{
    // A count of zero marks an unused entry.
    if (++log->count == 0)
        log->count = 1;
    memmove(&log->entries[1], &log->entries[0], sizeof(log->entries) - sizeof(log->entries[0]));
    log->entries[0] = (struct nvme_error_log_page){
        .error_count = htole64(log->count),
        .sqid = htole16(error.sq_id),
        .cmdid = htole16(error.command_id),
        .status_field = htole16((uint16_t)(error.status << 1)), // bit 0 is for the phase tag
        .parm_error_location = htole16(LOCATION_UNKNOWN),
        .lba = htole64(error.lba),
        .nsid = htole32(error.nsid),
    };
}
