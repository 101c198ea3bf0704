// SPDX-License-Identifier: GPL-2.0-or-later
// Commands that have run and wait for their time to complete, earliest first.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// What a completion queue entry will say, and when.
struct completion {
    uint64_t due_ns;
    uint64_t order; // of fetching, which settles ties
    uint32_t result;
    uint16_t status;
    uint16_t sq_id;
    uint16_t command_id;
    bool abortable; // the command changed nothing
};

// The admin queue has slots of its own, so that a flood of I/O cannot shut it out.
enum {
    INFLIGHT_ADMIN_SLOTS = 32
};

struct inflight {
    struct completion *heap;
    uint32_t count;
    uint32_t admin_count; // how many of `count` came from the admin queue
    uint32_t io_slots;
    uint64_t next_order;
};

// False when out of memory.
bool inflight_init(struct inflight *inflight, uint32_t io_slots);
void inflight_free(struct inflight *inflight);
void inflight_clear(struct inflight *inflight);

bool inflight_has_admin_slot(const struct inflight *inflight);
bool inflight_has_io_slot(const struct inflight *inflight);

// There must be a slot for it. Sets its `order`.
void inflight_add(struct inflight *inflight, struct completion completion);

// UINT64_MAX when there is none.
uint64_t inflight_next_ns(const struct inflight *inflight);

// Removes the earliest completion, if it is due by `now_ns`.
bool inflight_take_due(struct inflight *inflight, uint64_t now_ns, struct completion *completion);

// Removes one completion, whichever, of the given submission queue, if there is one.
bool inflight_take_from(struct inflight *inflight, uint16_t sq_id, struct completion *completion);

// Removes the given command's completion, if it is there and abortable.
bool inflight_take_abortable(struct inflight *inflight, uint16_t sq_id, uint16_t command_id,
                             struct completion *completion);
