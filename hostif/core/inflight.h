// SPDX-License-Identifier: GPL-2.0-or-later
// Commands in flight: their handlers have run, and their completions have not been posted. A
// command first waits in a table until the FTL has finished its requests, if it made any. Its time
// of completion is then known, and it moves to a heap, earliest first, until that time comes.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// What a completion queue entry will say, and when.
struct completion {
    uint64_t due_ns;       // when the modelled drive completes the command
    uint64_t order;        // in which the commands were fetched, which settles ties
    uint64_t result;       // dwords 0 and 1, whose meaning depends on the command
    uint16_t status;       // STATUS_OK, or the NVMe status code of its failure
    uint16_t sq_id;        // the submission queue that the command came from
    uint16_t command_id;   // the host's identifier for the command
    uint8_t controller_id; // the controller that the command came through
    bool abortable;        // the command changed nothing
};

// A slot is the right to have one command in flight. The admin queue has slots of its own, so that
// a flood of I/O cannot shut it out.
enum {
    INFLIGHT_ADMIN_SLOTS = 32,
    INFLIGHT_ANY_QUEUE = UINT16_MAX, // in place of the number of a submission queue
};

struct waiting_command {
    struct completion completion; // will be posted when its requests have completed
    // Marks its requests to the FTL. The low 16 bits are its place in the table, and the rest count
    // how often that place has been used.
    uint64_t tag;
    uint32_t requests; // that the FTL has yet to complete; 0 if this place is not in use
};

// Tags that no command has, for requests that go on in the background: the flush of a shutdown, and
// the erases of a Sanitize.
#define INFLIGHT_SHUTDOWN_TAG UINT64_MAX
#define INFLIGHT_SANITIZE_TAG (UINT64_MAX - (1U << 16))

struct inflight {
    struct completion *heap;         // a binary min-heap by `due_ns`
    uint32_t heap_count;             // of `heap`
    struct waiting_command *waiting; // the table, with a place for each slot
    uint32_t *vacant;                // a stack of the free places in `waiting`
    uint32_t vacant_count;           // of `vacant`
    uint32_t count;                  // commands in flight: waiting or in the heap
    uint32_t admin_count;            // how many of `count` came from the admin queue
    uint32_t io_slots;               // the most I/O commands that may be in flight
    uint64_t next_order;             // the `order` of the next command
};

// False when out of memory.
bool inflight_init(struct inflight *inflight, uint32_t io_slots);
void inflight_free(struct inflight *inflight);

bool inflight_has_admin_slot(const struct inflight *inflight);
bool inflight_has_io_slot(const struct inflight *inflight);
// Whether any command is still waiting for the FTL.
bool inflight_awaits_requests(const struct inflight *inflight);

// Gives the tag for the requests of a command that is about to run. There must be a slot for it.
// One of the next two calls must follow.
uint64_t inflight_begin(struct inflight *inflight);

// The command has run, and the FTL has yet to complete `requests` of its requests. This sets the
// completion's `order`.
void inflight_add(struct inflight *inflight, uint64_t tag, uint32_t requests,
                  struct completion completion);

// Gives the tag back, for a command that will be completed in another way.
void inflight_forget(struct inflight *inflight, uint64_t tag);

// One request has completed. A `failure` other than 0 becomes its command's status, unless that has
// failed already. If the command has gone, as after an abort or a reset, nothing happens.
void inflight_end_request(struct inflight *inflight, uint64_t tag, uint64_t end_ns,
                          uint16_t failure);

// The time of the earliest completion in the heap; UINT64_MAX when there is none.
uint64_t inflight_next_ns(const struct inflight *inflight);

// Removes the earliest completion, if it is due by `now_ns`.
bool inflight_take_due(struct inflight *inflight, uint64_t now_ns, struct completion *completion);

// Whether any command of the given controller is in flight.
bool inflight_has_from(const struct inflight *inflight, uint8_t controller_id);

// Removes any one command of the given submission queue, or of INFLIGHT_ANY_QUEUE, and gives its
// completion. False if there is none.
bool inflight_take_from(struct inflight *inflight, uint8_t controller_id, uint16_t sq_id,
                        struct completion *completion);

// Removes the given command's completion, if it is there and abortable.
bool inflight_take_abortable(struct inflight *inflight, uint8_t controller_id, uint16_t sq_id,
                             uint16_t command_id, struct completion *completion);
