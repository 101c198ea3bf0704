// SPDX-License-Identifier: GPL-2.0-or-later
// A command's way in and its completion's way out: queues, commands in flight, events and
// interrupts, put together. It knows nothing of what the commands do.
#pragma once

#include "hostif/core/events.h"
#include "hostif/logs/vendor_log.h"
#include "hostif/pci/queues.h"
#include "hostif/pci/transfer.h"

struct transport {
    struct queues queues;
    struct interrupts interrupts;
    struct inflight inflight;
    struct events events;
    struct transfer transfer; // of the one command that is running
    struct lateness lateness;
    bool entry_sizes_valid; // CC.IOSQES and CC.IOCQES, without which no I/O queue can be made
};

// Keeps `host`. False when out of memory.
bool transport_init(struct transport *transport, const struct pci_machine *host, uint32_t io_slots);
void transport_free(struct transport *transport);

// Drops every queue, and every command without completing it.
void transport_reset(struct transport *transport);

// Post the completions that are due, and the events that have a request to complete.
void transport_post_due(struct transport *transport, uint64_t now_ns);
void transport_post_events(struct transport *transport, uint64_t now_ns);

// Completes a queue's commands in flight at once, with `status`.
void transport_fail_queue(struct transport *transport, uint16_t sq_id, uint16_t status,
                          uint64_t now_ns);

// Completes a command at once as aborted, if it is outstanding and has changed nothing.
bool transport_abort(struct transport *transport, uint16_t sq_id, uint16_t command_id,
                     uint64_t now_ns);
