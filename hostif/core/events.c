// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/events.h"

#include <string.h>

#include "common/check.h"

enum {
    NOTICE_ZONES_CHANGED = 0xef
};

// What the completion's dword 0 says for each event: its type in bits 2:0, further information in
// bits 15:8, and the log page to read in bits 23:16.
static const struct {
    uint8_t type, information, log_page; // one byte of the dword each
} codes[EVENT_TYPES] = {
    [EVENT_ERROR] = {NVME_AER_ERROR, 0, NVME_LOG_LID_ERROR},
    [EVENT_HEALTH] = {NVME_AER_SMART, 0, NVME_LOG_LID_SMART},
    [EVENT_NAMESPACES] = {NVME_AER_NOTICE, NVME_AER_NOTICE_NS_CHANGED, NVME_LOG_LID_CHANGED_NS},
    [EVENT_ZONES] = {NVME_AER_NOTICE, NOTICE_ZONES_CHANGED, NVME_LOG_LID_ZNS_CHANGED_ZONES},
    [EVENT_SANITIZE] = {NVME_AER_CSS, NVME_AER_CSS_NVM_SANITIZE_COMPLETED, NVME_LOG_LID_SANITIZE},
};

uint16_t events_hold_request(struct events *events, uint16_t command_id)
{
    if (events->request_count == EVENT_REQUESTS_MAX)
        return REFUSED_SPECIFIC(NVME_SC_ASYNC_LIMIT);
    events->requests[events->request_count++] = command_id;
    return STATUS_HELD;
}

bool events_drop_request(struct events *events, uint16_t command_id)
{
    for (unsigned i = 0; i < events->request_count; i++) {
        uint16_t *request = &events->requests[i];
        if (*request == command_id) {
            memmove(request, request + 1, (--events->request_count - i) * sizeof(*request));
            return true;
        }
    }
    return false;
}

void events_raise(struct events *events, enum event_type type, unsigned variant)
{
    events->pending[type] |= 1U << variant;
}

void events_note_log_read(struct events *events, uint8_t log_id)
{
    for (unsigned type = 0; type < EVENT_TYPES; type++) {
        if (codes[type].log_page == log_id) {
            events->pending[type] = 0;
            events->masked[type] = false;
        }
    }
}

// The first type that has an event pending and is not masked, or EVENT_TYPES.
static unsigned first_reportable(const struct events *events)
{
    unsigned type = 0;

    while (type < EVENT_TYPES && (events->pending[type] == 0 || events->masked[type]))
        type++;
    return type;
}

bool events_ready(const struct events *events)
{
    return events->request_count > 0 && first_reportable(events) < EVENT_TYPES;
}

struct completion events_take(struct events *events)
{
    unsigned type = first_reportable(events);
    uint16_t command_id = events->requests[0];

    CHECK(type < EVENT_TYPES && events->request_count > 0);
    events_drop_request(events, command_id);
    unsigned variant = (unsigned)__builtin_ctz(events->pending[type]);
    events->pending[type] &= ~(1U << variant);
    events->masked[type] = true;
    return (struct completion){
        .command_id = command_id,
        .result = dwords_join(codes[type].log_page << 16 |
                                  (codes[type].information + variant) << 8 | codes[type].type,
                              type == EVENT_ZONES ? events->zoned_nsid : 0),
    };
}
