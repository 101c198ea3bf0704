// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/controller.h"

enum {
    BURST_UNLIMITED = 7 // as the exponent of the burst
};

uint32_t controller_burst(const struct controller *controller)
{
    uint32_t exponent = NVME_GET(controller->features.arbitration, FEAT_ARBITRATION_BURST);

    return exponent == BURST_UNLIMITED ? UINT32_MAX : 1U << exponent;
}

struct nvm_namespace *controller_namespace(const struct controller *controller, uint32_t nsid)
{
    struct nvm_namespace *ns = subsystem_allocated(controller->subsystem, nsid);

    return ns && ns->is_attached && (!ns->is_zoned || controller->has_all_sets) ? ns : NULL;
}

void controller_post_events(struct controller *controller, uint64_t now_ns)
{
    const struct transport *transport = controller->transport;

    while (events_ready(&controller->events) &&
           transport->admin_room_reserve(controller->context)) {
        struct completion completion = events_take(&controller->events);
        transport->complete(controller->context, &completion, now_ns);
    }
}

void controller_fail_queue(struct controller *controller, uint16_t sq_id, uint16_t status,
                           uint64_t now_ns)
{
    struct completion completion;

    while (
        inflight_take_from(&controller->subsystem->inflight, controller->id, sq_id, &completion)) {
        completion.status = status;
        controller->transport->complete(controller->context, &completion, now_ns);
    }
}

void controller_drop_commands(struct controller *controller, uint16_t sq_id)
{
    struct completion dropped;

    while (inflight_take_from(&controller->subsystem->inflight, controller->id, sq_id, &dropped))
        ;
}

// Removes a waiting Asynchronous Event Request, and reserves room for its completion. These are the
// only admin commands that can be aborted.
static bool event_request_take(struct controller *controller, uint16_t command_id)
{
    if (!controller->transport->admin_room_reserve(controller->context))
        return false;
    if (events_drop_request(&controller->events, command_id))
        return true;
    controller->transport->admin_room_release(controller->context);
    return false;
}

bool controller_abort(struct controller *controller, uint16_t sq_id, uint16_t command_id,
                      uint64_t now_ns)
{
    struct completion completion = {.command_id = command_id};
    bool taken = sq_id == ADMIN_QUEUE
                     ? event_request_take(controller, command_id)
                     : inflight_take_abortable(&controller->subsystem->inflight, controller->id,
                                               sq_id, command_id, &completion);

    if (taken) {
        completion.status = NVME_SC_ABORT_REQ;
        controller->transport->complete(controller->context, &completion, now_ns);
    }
    return taken;
}
