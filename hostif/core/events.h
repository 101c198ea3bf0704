// SPDX-License-Identifier: GPL-2.0-or-later
// Asynchronous events, and the requests that wait for them.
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
    unsigned request_count;
    uint8_t pending[EVENT_TYPES]; // a bit for each variant not yet reported
    bool masked[EVENT_TYPES];     // reported, and its log page not yet read
    uint32_t zoned_nsid;          // for EVENT_ZONES
};

// Returns STATUS_HELD, or the refusal when too many are waiting.
uint16_t events_hold_request(struct events *events, uint16_t command_id);

// Forgets a request. False when no such request is waiting.
bool events_drop_request(struct events *events, uint16_t command_id);

// `variant` is the specification's information code for an error or a warning, and otherwise 0.
void events_raise(struct events *events, enum event_type type, unsigned variant);

// The guest has read a log page, and so knows of every event so far that points to it.
void events_note_log_read(struct events *events, uint8_t log_id);

// Whether a request can complete; and if so, its completion, but for the time.
bool events_ready(const struct events *events);
struct completion events_take(struct events *events);
