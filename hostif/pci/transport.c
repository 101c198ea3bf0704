// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/pci/transport.h"

#include "common/arithmetic.h"

bool transport_init(struct transport *transport, const struct pci_machine *host, uint32_t io_slots)
{
    transport->queues.host = transport->interrupts.host = transport->transfer.host = host;
    transport->queues.interrupts = &transport->interrupts;
    return inflight_init(&transport->inflight, io_slots);
}

void transport_free(struct transport *transport)
{
    inflight_free(&transport->inflight);
}

void transport_reset(struct transport *transport)
{
    queues_reset(&transport->queues);
    interrupts_reset(&transport->interrupts);
    inflight_clear(&transport->inflight);
    transport->events = (struct events){0};
}

static void lateness_add(struct lateness *lateness, uint64_t late_ns)
{
    lateness->commands++;
    lateness->total_ns += late_ns;
    lateness->max_ns = max_u64(lateness->max_ns, late_ns);
}

void transport_post_due(struct transport *transport, uint64_t now_ns)
{
    struct completion completion;

    while (inflight_take_due(&transport->inflight, now_ns, &completion)) {
        queues_post(&transport->queues, &completion, now_ns);
        if (completion.sq_id != ADMIN_QUEUE)
            lateness_add(&transport->lateness, now_ns - completion.due_ns);
    }
}

void transport_post_events(struct transport *transport, uint64_t now_ns)
{
    while (events_ready(&transport->events) && queues_reserve_admin_entry(&transport->queues)) {
        struct completion completion = events_take(&transport->events);
        queues_post(&transport->queues, &completion, now_ns);
    }
}

void transport_fail_queue(struct transport *transport, uint16_t sq_id, uint16_t status,
                          uint64_t now_ns)
{
    struct completion completion;

    while (inflight_take_from(&transport->inflight, sq_id, &completion)) {
        completion.status = status;
        queues_post(&transport->queues, &completion, now_ns);
    }
}

static bool event_request_take(struct transport *transport, uint16_t command_id)
{
    if (!queues_reserve_admin_entry(&transport->queues))
        return false;
    if (events_drop_request(&transport->events, command_id))
        return true;
    queues_release_admin_entry(&transport->queues);
    return false;
}

bool transport_abort(struct transport *transport, uint16_t sq_id, uint16_t command_id,
                     uint64_t now_ns)
{
    struct completion completion = {.command_id = command_id};
    bool taken = sq_id == ADMIN_QUEUE ? event_request_take(transport, command_id)
                                      : inflight_take_abortable(&transport->inflight, sq_id,
                                                                command_id, &completion);

    if (taken) {
        completion.status = NVME_SC_ABORT_REQ;
        queues_post(&transport->queues, &completion, now_ns);
    }
    return taken;
}
