// SPDX-License-Identifier: GPL-2.0-or-later
// Asynchronous events. A controller cannot speak unasked, so the host sends Asynchronous Event
// Request commands in advance, and the controller holds each until it has something to report. The
// completion names a log page with the details. Further events of that type are masked until the
// host has read the page.
#pragma once

#include "hostif/core/inflight.h"
#include "hostif/core/protocol.h"

enum {
    EVENT_REQUESTS_MAX = 4
};

// The kinds of event that this controller raises. Each has a log page that says more.
enum event_type {
    EVENT_ERROR,
    EVENT_HEALTH,
    EVENT_NAMESPACES,
    EVENT_ZONES,
    EVENT_SANITIZE,
    EVENT_TYPES,
};

// All zero is the state after a reset.
struct events {
    uint16_t requests[EVENT_REQUESTS_MAX]; // command identifiers, oldest first
    unsigned request_count;                // of those that are waiting
    uint8_t pending[EVENT_TYPES];          // a bit for each variant not yet reported
    bool masked[EVENT_TYPES];              // reported, and its log page not yet read
    uint32_t zoned_nsid;                   // for EVENT_ZONES
};

// Adds a request to those that wait. Returns STATUS_HELD, or an error if too many are waiting.
uint16_t events_hold_request(struct events *events, uint16_t command_id);

// Forgets a request. False when no such request is waiting.
bool events_drop_request(struct events *events, uint16_t command_id);

// Notes an event, for controller_post_events to report. For EVENT_ERROR and EVENT_HEALTH, `variant`
// is the specification's Asynchronous Event Information code. Otherwise it is 0.
void events_raise(struct events *events, enum event_type type, unsigned variant);

// The host has read a log page, and so knows of every event so far that points to it. This clears
// those events and unmasks their type.
void events_note_log_read(struct events *events, uint8_t log_id);

// Whether a request is waiting and there is an event for it. If so, events_take removes both, and
// returns the request's completion, with no time set.
bool events_ready(const struct events *events);
struct completion events_take(struct events *events);
