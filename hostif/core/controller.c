// SPDX-License-Identifier: GPL-2.0-or-later
// The host's way in. Each call changes what it must, then lets the controller catch up: fetch and
// run commands, post events, interrupt, and set the timer.
#include "hostif/core/controller.h"

#include <stdlib.h>

#include "common/arithmetic.h"
#include "hostif/admin/sanitize.h"
#include "hostif/core/dispatch.h"
#include "hostif/core/power.h"
#include "hostif/core/record.h"
#include "hostif/fdp/events.h"
#include "hostif/logs/health.h"
#include "hostif/logs/log_pages.h"
#include "hostif/pci/registers.h"
#include "hostif/zns/report.h"

enum {
    // Once fetched, commands of one kind are served in order. So only a bound on the commands in
    // flight lets arbitration keep one deep queue from delaying the others without limit.
    IO_SLOTS_LEAST = 256,
    IO_SLOTS_PER_DIE = 4,
    BURST_UNLIMITED = 7,
};

_Static_assert(FTL_PENDING == CONTROLLER_NO_TIMER,
               "an FTL with nothing outstanding needs no timer");

struct controller {
    struct controller_host host;
    struct subsystem subsystem;
    struct transport transport;
    struct registers registers;
    const struct command *running; // whose handler is at work, or NULL
    uint64_t timer_ns;             // as the host last heard
    uint16_t burst_queue;
    uint32_t burst_left; // commands that burst_queue may still send in its turn
    bool busy;           // inside a call, whose DMA may come back as another
    bool reset_wanted;
    bool cut_wanted; // before that reset
};

static uint64_t clock_now(const struct controller *controller)
{
    return controller->host.now_ns(controller->host.context);
}

static void controller_free(struct controller *controller)
{
    transport_free(&controller->transport);
    free(controller);
}

static uint32_t namespace_find(const void *subsystem, uint64_t offset_bytes)
{
    return subsystem_nsid_at(subsystem, offset_bytes);
}

struct controller *controller_create(struct ftl *ftl, const struct settings *settings,
                                     unsigned instance, const struct controller_host *host,
                                     struct problem *problem)
{
    struct controller *controller = calloc(1, sizeof(*controller));
    uint64_t io_slots = max_u64(IO_SLOTS_LEAST, IO_SLOTS_PER_DIE * settings_dies(settings));

    if (controller == NULL ||
        !transport_init(&controller->transport, &controller->host, (uint32_t)io_slots)) {
        free(controller);
        problem_set(problem, "out of memory for the NVMe controller");
        return NULL;
    }
    controller->host = *host;
    controller->timer_ns = CONTROLLER_NO_TIMER;
    subsystem_init(&controller->subsystem, ftl, instance, clock_now(controller));
    if (!record_load(&controller->subsystem, problem)) {
        controller_free(controller);
        return NULL;
    }
    dispatch_publish(&controller->subsystem);
    fdp_events_watch(ftl, &controller->subsystem);
    ftl_learn_namespaces(ftl, (struct namespace_source){namespace_find, &controller->subsystem});
    controller->registers.subsystem = &controller->subsystem;
    controller->registers.transport = &controller->transport;
    registers_reset(&controller->registers);
    return controller;
}

void controller_destroy(struct controller *controller)
{
    if (controller == NULL)
        return;
    fdp_events_watch(controller->subsystem.ftl, NULL);
    ftl_learn_namespaces(controller->subsystem.ftl, (struct namespace_source){0});
    record_store(&controller->subsystem, clock_now(controller));
    controller_free(controller);
}

// Fetches and runs a queue's next command. False when it has none that can be fetched.
static bool command_run_next(struct controller *controller, uint16_t sq_id, uint64_t now_ns)
{
    struct transport *transport = &controller->transport;
    struct command command = {
        .subsystem = &controller->subsystem,
        .transport = transport,
        .sq_id = sq_id,
        .arrival_ns = now_ns,
    };

    if (!queues_fetch(&transport->queues, sq_id, &command.entry))
        return false;
    command.tag = inflight_begin(&transport->inflight);
    controller->running = &command;
    struct completion completion = dispatch_run(&command);
    controller->running = NULL;
    if (completion.status == STATUS_HELD) {
        inflight_forget(&transport->inflight, command.tag);
        queues_release_admin_entry(&transport->queues);
    } else {
        inflight_add(&transport->inflight, command.tag, command.requests, completion);
    }
    return true;
}

// Round-robin. A turn outlasts this call if the slots run out, since they come free one by one.
static void io_queues_serve(struct controller *controller, uint64_t now_ns)
{
    struct transport *transport = &controller->transport;
    uint32_t burst = NVME_GET(controller->subsystem.features.arbitration, FEAT_ARBITRATION_BURST);

    while (inflight_has_io_slot(&transport->inflight) && !transport->queues.failed) {
        if (controller->burst_left == 0) {
            controller->burst_queue = queues_arbitrate(&transport->queues);
            if (controller->burst_queue == ADMIN_QUEUE)
                return;
            controller->burst_left = burst == BURST_UNLIMITED ? UINT32_MAX : 1U << burst;
        }
        bool ran = command_run_next(controller, controller->burst_queue, now_ns);
        controller->burst_left = ran ? controller->burst_left - 1 : 0;
    }
}

static void queues_serve(struct controller *controller, uint64_t now_ns)
{
    struct transport *transport = &controller->transport;

    while (inflight_has_admin_slot(&transport->inflight))
        if (!command_run_next(controller, ADMIN_QUEUE, now_ns))
            break;
    io_queues_serve(controller, now_ns);
    health_watch(&controller->subsystem, &transport->events);
    report_watch(&controller->subsystem, &transport->events);
    transport_post_events(transport, now_ns);
}

// It also lets the drive do its own work up to now, which the log pages must show.
static void requests_collect(struct controller *controller, uint64_t now_ns)
{
    struct ftl_completion ended;
    controller->subsystem.fdp.now_ns = now_ns;
    ftl_catch_up(controller->subsystem.ftl, now_ns);
    while (ftl_advance(controller->subsystem.ftl, now_ns, &ended)) {
        if (ended.tag == INFLIGHT_SHUTDOWN_TAG)
            controller->subsystem.shutdown_flushes--;
        else if (ended.tag == INFLIGHT_SANITIZE_TAG)
            sanitize_end_request(&controller->subsystem, &controller->transport.events);
        else
            inflight_end_request(&controller->transport.inflight, ended.tag, ended.completion_ns,
                                 ended.status == FTL_POWER_LOST ? STATUS_POWER_LOST : STATUS_OK);
    }
}

static void function_reset(struct controller *controller, uint64_t now_ns)
{
    if (controller->cut_wanted && !controller->subsystem.power_off)
        power_cycle(&controller->subsystem, now_ns);
    controller->cut_wanted = controller->reset_wanted = false;
    controller->transport.interrupts.msix = false;
    registers_reset(&controller->registers);
}

static void controller_catch_up(struct controller *controller, uint64_t now_ns)
{
    struct transport *transport = &controller->transport;
    uint64_t deadline_ns;

    do {
        if (controller->reset_wanted)
            function_reset(controller, now_ns);
        requests_collect(controller, now_ns);
        if (registers_running(&controller->registers))
            queues_serve(controller, now_ns);
        deadline_ns = interrupts_deliver(&transport->interrupts, now_ns);
    } while (controller->reset_wanted);

    deadline_ns = min_u64(deadline_ns, inflight_next_ns(&transport->inflight));
    // Nobody waits for the requests of commands that were aborted, or dropped by a reset.
    if (inflight_awaits_requests(&transport->inflight) || controller->subsystem.shutdown_flushes ||
        controller->subsystem.sanitize.requests)
        deadline_ns = min_u64(deadline_ns, ftl_next_event_ns(controller->subsystem.ftl));
    if (deadline_ns != controller->timer_ns) {
        controller->timer_ns = deadline_ns;
        controller->host.set_timer(controller->host.context, deadline_ns);
    }
}

// False when the call has come from the controller's own DMA, and must not run.
static bool controller_enter(struct controller *controller)
{
    if (controller->busy)
        return false;
    controller->busy = true;
    return true;
}

static void controller_leave(struct controller *controller, uint64_t now_ns)
{
    controller_catch_up(controller, now_ns);
    controller->busy = false;
}

uint64_t controller_read(struct controller *controller, uint64_t offset, unsigned bytes)
{
    uint64_t value = 0;

    if (offset >= DOORBELL_BASE)
        return 0;
    for (unsigned i = 0; i < bytes && i < sizeof(value); i++) {
        unsigned within = (offset + i) % sizeof(uint32_t);
        uint32_t dword = registers_read(&controller->registers, offset + i - within);
        value |= (uint64_t)(uint8_t)(dword >> 8 * within) << 8 * i;
    }
    return value;
}

static void doorbell_write(struct controller *controller, uint32_t index, uint32_t value)
{
    struct transport *transport = &controller->transport;
    enum doorbell_outcome outcome = queues_ring_doorbell(&transport->queues, index, value);

    if (outcome == DOORBELL_ACCEPTED)
        return;
    error_log_add(&controller->subsystem.errors, (struct error){.sq_id = ERROR_NO_COMMAND,
                                                                .command_id = ERROR_NO_COMMAND,
                                                                .status = STATUS_INVALID_FIELD});
    events_raise(&transport->events, EVENT_ERROR,
                 outcome == DOORBELL_BAD_VALUE ? NVME_AER_ERROR_INVALID_DB_VAL
                                               : NVME_AER_ERROR_INVALID_DB_REG);
}

static void dword_write(struct controller *controller, uint64_t offset, uint32_t value,
                        uint64_t now_ns)
{
    if (offset < DOORBELL_BASE)
        registers_write(&controller->registers, offset, value, now_ns);
    else if (controller->registers.ready)
        doorbell_write(controller, (uint32_t)(offset - DOORBELL_BASE) / sizeof(uint32_t), value);
}

void controller_write(struct controller *controller, uint64_t offset, uint64_t value,
                      unsigned bytes)
{
    // The specification leaves other accesses undefined.
    bool whole = (bytes == sizeof(uint32_t) || bytes == sizeof(uint64_t)) && offset % bytes == 0;

    if (!whole || offset >= CONTROLLER_BAR_BYTES || !controller_enter(controller))
        return;
    uint64_t now_ns = clock_now(controller);
    dword_write(controller, offset, (uint32_t)value, now_ns);
    if (bytes == sizeof(uint64_t))
        dword_write(controller, offset + sizeof(uint32_t), (uint32_t)(value >> 32), now_ns);
    controller_leave(controller, now_ns);
}

void controller_timer_expired(struct controller *controller)
{
    controller->timer_ns = CONTROLLER_NO_TIMER;
    if (!controller_enter(controller))
        return;
    uint64_t now_ns = clock_now(controller);
    requests_collect(controller, now_ns);
    transport_post_due(&controller->transport, now_ns);
    controller_leave(controller, now_ns);
}

uint32_t controller_outstanding(const struct controller *controller)
{
    return controller->transport.inflight.count;
}

uint64_t controller_shadowed_queues(const struct controller *controller)
{
    return queues_shadowed(&controller->transport.queues);
}

uint64_t controller_doorbell_offset(unsigned sq_id)
{
    return DOORBELL_BASE + (uint64_t)sq_id * DOORBELL_PAIR_BYTES;
}

bool controller_poll(struct controller *controller, bool ask_to_ring)
{
    struct queues *queues = &controller->transport.queues;
    bool moved = false;

    if (!controller_enter(controller))
        return false;
    for (uint64_t left = queues_shadowed(queues); left != 0; left &= left - 1) {
        uint16_t sq_id = (uint16_t)(__builtin_ctzll(left) + 1);
        uint32_t tail = queues->submission[sq_id].ring.tail;

        if (ask_to_ring)
            doorbell_write(controller, sq_id * DOORBELL_PAIR_BYTES / sizeof(uint32_t), tail);
        else
            queues_glance(queues, sq_id);
        moved |= queues->submission[sq_id].ring.tail != tail;
    }
    controller_leave(controller, clock_now(controller));
    return moved;
}

void controller_set_msix(struct controller *controller, bool enabled)
{
    controller->transport.interrupts.msix = enabled;
    if (controller_enter(controller))
        controller_leave(controller, clock_now(controller));
}

void controller_reset(struct controller *controller)
{
    controller->reset_wanted = true;
    if (controller_enter(controller))
        controller_leave(controller, clock_now(controller));
}

void controller_cut_power(struct controller *controller)
{
    controller->cut_wanted = true;
    controller_reset(controller);
}

void controller_interrupt_power(struct controller *controller)
{
    if (!controller_enter(controller))
        return;
    uint64_t now_ns = clock_now(controller);
    requests_collect(controller, now_ns);
    power_interrupt(&controller->subsystem, &controller->transport, now_ns);
    controller_leave(controller, now_ns);
}

unsigned controller_instance(const struct controller *controller)
{
    return controller->subsystem.instance;
}

void controller_borrow_instance(struct controller *controller, unsigned instance)
{
    controller->subsystem.instance = instance;
}

size_t controller_read_log(const struct controller *controller, uint8_t id, void *to,
                           size_t capacity)
{
    union log_page page;
    uint64_t now_ns = clock_now(controller);

    if (!controller->busy)
        ftl_catch_up(controller->subsystem.ftl, now_ns);
    size_t length =
        log_pages_build(&controller->subsystem, &controller->transport.lateness, id, now_ns, &page);

    memcpy(to, &page, min_u64(length, capacity));
    return length;
}

uint64_t controller_counter_reads(const struct controller *controller)
{
    return controller->subsystem.counter_reads;
}

bool controller_write_origin(struct controller *controller, uint64_t position,
                             struct write_origin *origin)
{
    const struct command *command = controller->running;
    if (command == NULL || command->sq_id == 0 ||
        (command->entry.opcode != nvme_cmd_write && command->entry.opcode != nvme_zns_cmd_append))
        return false;
    *origin =
        (struct write_origin){transfer_address(&controller->transport.transfer, (uint32_t)position),
                              command->ns->start_bytes, command->sq_id, command->entry.id};
    return true;
}
