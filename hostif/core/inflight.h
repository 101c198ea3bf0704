// SPDX-License-Identifier: GPL-2.0-or-later
// Commands that have run and have not been completed. Each first waits for the FTL to finish its
// requests, if it made any, and then stands in a heap, earliest first, until it is posted.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// What a completion queue entry will say, and when.
struct completion {
    uint64_t due_ns;
    uint64_t order; // of fetching, which settles ties
    uint64_t result;
    uint16_t status;
    uint16_t sq_id;
    uint16_t command_id;
    uint8_t controller_id;
    bool abortable; // the command changed nothing
};

// The admin queue has slots of its own, so that a flood of I/O cannot shut it out.
enum {
    INFLIGHT_ADMIN_SLOTS = 32,
    INFLIGHT_ANY_QUEUE = UINT16_MAX, // in place of the number of a submission queue
};

struct waiting_command {
    struct completion completion;
    uint64_t tag; // of its requests: its place in the table, under a count of that place's uses
    uint32_t requests; // that the FTL has yet to complete; 0 if this place is not in use
};

// No command has these tags. They are for requests that go on after their cause has been answered.
#define INFLIGHT_SHUTDOWN_TAG UINT64_MAX
#define INFLIGHT_SANITIZE_TAG (UINT64_MAX - (1U << 16))

struct inflight {
    struct completion *heap;
    uint32_t heap_count;
    struct waiting_command *waiting;
    uint32_t *vacant; // places in `waiting`
    uint32_t vacant_count;
    uint32_t count;       // waiting or in the heap
    uint32_t admin_count; // how many of `count` came from the admin queue
    uint32_t io_slots;
    uint64_t next_order;
};

// False when out of memory.
bool inflight_init(struct inflight *inflight, uint32_t io_slots);
void inflight_free(struct inflight *inflight);

bool inflight_has_admin_slot(const struct inflight *inflight);
bool inflight_has_io_slot(const struct inflight *inflight);
bool inflight_awaits_requests(const struct inflight *inflight);

// Gives the tag for the requests of a command that is about to run. There must be a slot for it.
// One of the next two calls must follow.
uint64_t inflight_begin(struct inflight *inflight);

// The command has run, and `requests` of its requests are outstanding. Sets its `order`.
void inflight_add(struct inflight *inflight, uint64_t tag, uint32_t requests,
                  struct completion completion);

// The command will be completed in another way.
void inflight_forget(struct inflight *inflight, uint64_t tag);

// One request has completed. A `failure` other than 0 becomes its command's status. If the command
// has gone, as after an abort or a reset, nothing happens.
void inflight_end_request(struct inflight *inflight, uint64_t tag, uint64_t end_ns,
                          uint16_t failure);

// Of the earliest completion in the heap; UINT64_MAX when there is none.
uint64_t inflight_next_ns(const struct inflight *inflight);

// Removes the earliest completion, if it is due by `now_ns`.
bool inflight_take_due(struct inflight *inflight, uint64_t now_ns, struct completion *completion);

// Whether any command of the given controller is in flight.
bool inflight_has_from(const struct inflight *inflight, uint8_t controller_id);

// Removes one completion, whichever, of the given submission queue, if there is one.
bool inflight_take_from(struct inflight *inflight, uint8_t controller_id, uint16_t sq_id,
                        struct completion *completion);

// Removes the given command's completion, if it is there and abortable.
bool inflight_take_abortable(struct inflight *inflight, uint8_t controller_id, uint16_t sq_id,
                             uint16_t command_id, struct completion *completion);
