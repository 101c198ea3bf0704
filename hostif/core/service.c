// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/service.h"

#include "common/arithmetic.h"
#include "hostif/admin/sanitize.h"
#include "hostif/core/configuration.h"
#include "hostif/core/dispatch.h"
#include "hostif/core/power.h"
#include "hostif/core/record.h"
#include "hostif/fdp/events.h"
#include "hostif/logs/health.h"
#include "hostif/zns/report.h"

enum {
    // The bound on I/O commands in flight. Once fetched, commands of one kind are served in order.
    // Without a bound, one deep queue could delay the others without limit, and arbitration would
    // have no effect.
    IO_SLOTS_LEAST = 256,
    IO_SLOTS_PER_DIE = 4,
};

_Static_assert(FTL_PENDING == UINT64_MAX, "an FTL with nothing outstanding needs no timer");

static uint32_t namespace_find(const void *subsystem, uint64_t offset_bytes)
{
    return subsystem_nsid_at(subsystem, offset_bytes);
}

bool service_open(struct subsystem *subsystem, struct ftl *ftl, const struct transport *transport,
                  unsigned instance, uint64_t now_ns, struct problem *problem)
{
    uint64_t io_slots =
        max_u64(IO_SLOTS_LEAST, IO_SLOTS_PER_DIE * settings_dies(ftl_settings(ftl)));

    subsystem_init(subsystem, ftl, instance, now_ns);
    subsystem->transport = transport;
    if (!record_load(subsystem, problem))
        return false;
    if (!inflight_init(&subsystem->inflight, (uint32_t)io_slots))
        return problem_set(problem, "out of memory for the NVMe controller");
    dispatch_publish(subsystem);
    fdp_events_watch(ftl, subsystem);
    ftl_learn_namespaces(ftl, (struct namespace_source){namespace_find, subsystem});
    return true;
}

void service_close(struct subsystem *subsystem, uint64_t now_ns)
{
    fdp_events_watch(subsystem->ftl, NULL);
    ftl_learn_namespaces(subsystem->ftl, (struct namespace_source){0});
    record_store(subsystem, now_ns);
    inflight_free(&subsystem->inflight);
}

bool service_attach(struct subsystem *subsystem, struct controller *controller, void *context)
{
    uint8_t id = 0;

    while (subsystem->controllers[id] != NULL)
        if (++id == CONTROLLERS_MAX)
            return false;
    *controller = (struct controller){
        .subsystem = subsystem,
        .transport = subsystem->transport,
        .context = context,
        .id = id,
    };
    subsystem->controllers[id] = controller;
    configuration_reset(controller);
    return true;
}

void service_detach(struct controller *controller)
{
    controller_drop_commands(controller, INFLIGHT_ANY_QUEUE);
    controller->subsystem->controllers[controller->id] = NULL;
}

void service_run(struct controller *controller, uint16_t sq_id, const struct submission *entry,
                 uint64_t now_ns)
{
    struct subsystem *subsystem = controller->subsystem;
    struct command command = {
        .subsystem = subsystem,
        .controller = controller,
        .entry = *entry,
        .sq_id = sq_id,
        .arrival_ns = now_ns,
        .tag = inflight_begin(&subsystem->inflight),
    };

    subsystem->running = &command;
    struct completion completion = dispatch_run(&command);
    subsystem->running = NULL;
    if (completion.status == STATUS_HELD) {
        inflight_forget(&subsystem->inflight, command.tag);
        controller->transport->admin_room_release(controller->context);
    } else {
        inflight_add(&subsystem->inflight, command.tag, command.requests, completion);
    }
}

void service_advance(struct subsystem *subsystem, uint64_t now_ns)
{
    struct ftl_completion ended;

    subsystem->fdp.now_ns = now_ns;
    ftl_catch_up(subsystem->ftl, now_ns);
    while (ftl_advance(subsystem->ftl, now_ns, &ended)) {
        if (ended.tag == INFLIGHT_SHUTDOWN_TAG)
            subsystem->shutdown_flushes--;
        else if (ended.tag == INFLIGHT_SANITIZE_TAG)
            sanitize_end_request(subsystem);
        else
            inflight_end_request(&subsystem->inflight, ended.tag, ended.completion_ns,
                                 ended.status == FTL_POWER_LOST ? STATUS_POWER_LOST : STATUS_OK);
    }
}

static void lateness_add(struct lateness *lateness, uint64_t late_ns)
{
    lateness->commands++;
    lateness->total_ns += late_ns;
    lateness->max_ns = max_u64(lateness->max_ns, late_ns);
}

void service_post_due(struct subsystem *subsystem, uint64_t now_ns)
{
    struct completion completion;

    while (inflight_take_due(&subsystem->inflight, now_ns, &completion)) {
        const struct controller *controller = subsystem->controllers[completion.controller_id];
        controller->transport->complete(controller->context, &completion, now_ns);
        if (completion.sq_id != ADMIN_QUEUE)
            lateness_add(&subsystem->lateness, now_ns - completion.due_ns);
    }
}

void service_watch(struct controller *controller, uint64_t now_ns)
{
    health_watch(controller);
    report_watch(controller);
    controller_post_events(controller, now_ns);
}

uint64_t service_next_ns(const struct subsystem *subsystem)
{
    uint64_t next_ns = inflight_next_ns(&subsystem->inflight);

    // The FTL's next event matters only if something waits for it. Nothing waits for the requests
    // of commands that were aborted, or dropped by a reset.
    if (inflight_awaits_requests(&subsystem->inflight) || subsystem->shutdown_flushes ||
        subsystem->sanitize.requests)
        next_ns = min_u64(next_ns, ftl_next_event_ns(subsystem->ftl));
    return next_ns;
}
