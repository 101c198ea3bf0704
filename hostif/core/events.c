// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/events.h"

#include <string.h>

#include "common/check.h"

static const uint8_t log_page_of[EVENT_TYPES] = {
    [EVENT_ERROR] = NVME_LOG_LID_ERROR,
    [EVENT_HEALTH] = NVME_LOG_LID_SMART,
    [EVENT_NOTICE] = NVME_LOG_LID_CHANGED_NS,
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

void events_raise(struct events *events, enum event_type type, unsigned information)
{
    events->pending[type] |= 1U << information;
}

void events_note_log_read(struct events *events, uint8_t log_id)
{
    for (unsigned type = 0; type < EVENT_TYPES; type++) {
        if (log_page_of[type] == log_id) {
            events->pending[type] = 0;
            events->masked[type] = false;
        }
    }
}

// EVENT_TYPES when none is.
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
    unsigned information = (unsigned)__builtin_ctz(events->pending[type]);
    events->pending[type] &= ~(1U << information);
    events->masked[type] = true;
    return (struct completion){
        .command_id = command_id,
        .result = log_page_of[type] << 16 | information << 8 | type,
    };
}
