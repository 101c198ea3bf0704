// SPDX-License-Identifier: GPL-2.0-or-later
// The host's way in. Each call changes what it must, then lets the controller catch up: fetch and
// run commands, post events, interrupt, and set the timer.
#include "hostif/pci/function.h"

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

_Static_assert(FTL_PENDING == PCI_FUNCTION_NO_TIMER,
               "an FTL with nothing outstanding needs no timer");

struct pci_function {
    struct pci_machine host;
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

static uint64_t clock_now(const struct pci_function *function)
{
    return function->host.now_ns(function->host.context);
}

static void pci_function_free(struct pci_function *function)
{
    transport_free(&function->transport);
    free(function);
}

static uint32_t namespace_find(const void *subsystem, uint64_t offset_bytes)
{
    return subsystem_nsid_at(subsystem, offset_bytes);
}

struct pci_function *pci_function_create(struct ftl *ftl, const struct settings *settings,
                                         unsigned instance, const struct pci_machine *host,
                                         struct problem *problem)
{
    struct pci_function *function = calloc(1, sizeof(*function));
    uint64_t io_slots = max_u64(IO_SLOTS_LEAST, IO_SLOTS_PER_DIE * settings_dies(settings));

    if (function == NULL ||
        !transport_init(&function->transport, &function->host, (uint32_t)io_slots)) {
        free(function);
        problem_set(problem, "out of memory for the NVMe controller");
        return NULL;
    }
    function->host = *host;
    function->timer_ns = PCI_FUNCTION_NO_TIMER;
    subsystem_init(&function->subsystem, ftl, instance, clock_now(function));
    if (!record_load(&function->subsystem, problem)) {
        pci_function_free(function);
        return NULL;
    }
    dispatch_publish(&function->subsystem);
    fdp_events_watch(ftl, &function->subsystem);
    ftl_learn_namespaces(ftl, (struct namespace_source){namespace_find, &function->subsystem});
    function->registers.subsystem = &function->subsystem;
    function->registers.transport = &function->transport;
    registers_reset(&function->registers);
    return function;
}

void pci_function_destroy(struct pci_function *function)
{
    if (function == NULL)
        return;
    fdp_events_watch(function->subsystem.ftl, NULL);
    ftl_learn_namespaces(function->subsystem.ftl, (struct namespace_source){0});
    record_store(&function->subsystem, clock_now(function));
    pci_function_free(function);
}

// Fetches and runs a queue's next command. False when it has none that can be fetched.
static bool command_run_next(struct pci_function *function, uint16_t sq_id, uint64_t now_ns)
{
    struct transport *transport = &function->transport;
    struct command command = {
        .subsystem = &function->subsystem,
        .transport = transport,
        .sq_id = sq_id,
        .arrival_ns = now_ns,
    };

    if (!queues_fetch(&transport->queues, sq_id, &command.entry))
        return false;
    command.tag = inflight_begin(&transport->inflight);
    function->running = &command;
    struct completion completion = dispatch_run(&command);
    function->running = NULL;
    if (completion.status == STATUS_HELD) {
        inflight_forget(&transport->inflight, command.tag);
        queues_release_admin_entry(&transport->queues);
    } else {
        inflight_add(&transport->inflight, command.tag, command.requests, completion);
    }
    return true;
}

// Round-robin. A turn outlasts this call if the slots run out, since they come free one by one.
static void io_queues_serve(struct pci_function *function, uint64_t now_ns)
{
    struct transport *transport = &function->transport;
    uint32_t burst = NVME_GET(function->subsystem.features.arbitration, FEAT_ARBITRATION_BURST);

    while (inflight_has_io_slot(&transport->inflight) && !transport->queues.failed) {
        if (function->burst_left == 0) {
            function->burst_queue = queues_arbitrate(&transport->queues);
            if (function->burst_queue == ADMIN_QUEUE)
                return;
            function->burst_left = burst == BURST_UNLIMITED ? UINT32_MAX : 1U << burst;
        }
        bool ran = command_run_next(function, function->burst_queue, now_ns);
        function->burst_left = ran ? function->burst_left - 1 : 0;
    }
}

static void queues_serve(struct pci_function *function, uint64_t now_ns)
{
    struct transport *transport = &function->transport;

    while (inflight_has_admin_slot(&transport->inflight))
        if (!command_run_next(function, ADMIN_QUEUE, now_ns))
            break;
    io_queues_serve(function, now_ns);
    health_watch(&function->subsystem, &transport->events);
    report_watch(&function->subsystem, &transport->events);
    transport_post_events(transport, now_ns);
}

// It also lets the drive do its own work up to now, which the log pages must show.
static void requests_collect(struct pci_function *function, uint64_t now_ns)
{
    struct ftl_completion ended;
    function->subsystem.fdp.now_ns = now_ns;
    ftl_catch_up(function->subsystem.ftl, now_ns);
    while (ftl_advance(function->subsystem.ftl, now_ns, &ended)) {
        if (ended.tag == INFLIGHT_SHUTDOWN_TAG)
            function->subsystem.shutdown_flushes--;
        else if (ended.tag == INFLIGHT_SANITIZE_TAG)
            sanitize_end_request(&function->subsystem, &function->transport.events);
        else
            inflight_end_request(&function->transport.inflight, ended.tag, ended.completion_ns,
                                 ended.status == FTL_POWER_LOST ? STATUS_POWER_LOST : STATUS_OK);
    }
}

static void function_reset(struct pci_function *function, uint64_t now_ns)
{
    if (function->cut_wanted && !function->subsystem.power_off)
        power_cycle(&function->subsystem, now_ns);
    function->cut_wanted = function->reset_wanted = false;
    function->transport.interrupts.msix = false;
    registers_reset(&function->registers);
}

static void pci_function_catch_up(struct pci_function *function, uint64_t now_ns)
{
    struct transport *transport = &function->transport;
    uint64_t deadline_ns;

    do {
        if (function->reset_wanted)
            function_reset(function, now_ns);
        requests_collect(function, now_ns);
        if (registers_running(&function->registers))
            queues_serve(function, now_ns);
        deadline_ns = interrupts_deliver(&transport->interrupts, now_ns);
    } while (function->reset_wanted);

    deadline_ns = min_u64(deadline_ns, inflight_next_ns(&transport->inflight));
    // Nobody waits for the requests of commands that were aborted, or dropped by a reset.
    if (inflight_awaits_requests(&transport->inflight) || function->subsystem.shutdown_flushes ||
        function->subsystem.sanitize.requests)
        deadline_ns = min_u64(deadline_ns, ftl_next_event_ns(function->subsystem.ftl));
    if (deadline_ns != function->timer_ns) {
        function->timer_ns = deadline_ns;
        function->host.set_timer(function->host.context, deadline_ns);
    }
}

// False when the call has come from the controller's own DMA, and must not run.
static bool pci_function_enter(struct pci_function *function)
{
    if (function->busy)
        return false;
    function->busy = true;
    return true;
}

static void pci_function_leave(struct pci_function *function, uint64_t now_ns)
{
    pci_function_catch_up(function, now_ns);
    function->busy = false;
}

uint64_t pci_function_read(struct pci_function *function, uint64_t offset, unsigned bytes)
{
    uint64_t value = 0;

    if (offset >= DOORBELL_BASE)
        return 0;
    for (unsigned i = 0; i < bytes && i < sizeof(value); i++) {
        unsigned within = (offset + i) % sizeof(uint32_t);
        uint32_t dword = registers_read(&function->registers, offset + i - within);
        value |= (uint64_t)(uint8_t)(dword >> 8 * within) << 8 * i;
    }
    return value;
}

static void doorbell_write(struct pci_function *function, uint32_t index, uint32_t value)
{
    struct transport *transport = &function->transport;
    enum doorbell_outcome outcome = queues_ring_doorbell(&transport->queues, index, value);

    if (outcome == DOORBELL_ACCEPTED)
        return;
    error_log_add(&function->subsystem.errors, (struct error){.sq_id = ERROR_NO_COMMAND,
                                                              .command_id = ERROR_NO_COMMAND,
                                                              .status = STATUS_INVALID_FIELD});
    events_raise(&transport->events, EVENT_ERROR,
                 outcome == DOORBELL_BAD_VALUE ? NVME_AER_ERROR_INVALID_DB_VAL
                                               : NVME_AER_ERROR_INVALID_DB_REG);
}

static void dword_write(struct pci_function *function, uint64_t offset, uint32_t value,
                        uint64_t now_ns)
{
    if (offset < DOORBELL_BASE)
        registers_write(&function->registers, offset, value, now_ns);
    else if (function->registers.ready)
        doorbell_write(function, (uint32_t)(offset - DOORBELL_BASE) / sizeof(uint32_t), value);
}

void pci_function_write(struct pci_function *function, uint64_t offset, uint64_t value,
                        unsigned bytes)
{
    // The specification leaves other accesses undefined.
    bool whole = (bytes == sizeof(uint32_t) || bytes == sizeof(uint64_t)) && offset % bytes == 0;

    if (!whole || offset >= PCI_FUNCTION_BAR_BYTES || !pci_function_enter(function))
        return;
    uint64_t now_ns = clock_now(function);
    dword_write(function, offset, (uint32_t)value, now_ns);
    if (bytes == sizeof(uint64_t))
        dword_write(function, offset + sizeof(uint32_t), (uint32_t)(value >> 32), now_ns);
    pci_function_leave(function, now_ns);
}

void pci_function_timer_expired(struct pci_function *function)
{
    function->timer_ns = PCI_FUNCTION_NO_TIMER;
    if (!pci_function_enter(function))
        return;
    uint64_t now_ns = clock_now(function);
    requests_collect(function, now_ns);
    transport_post_due(&function->transport, now_ns);
    pci_function_leave(function, now_ns);
}

uint32_t pci_function_outstanding(const struct pci_function *function)
{
    return function->transport.inflight.count;
}

uint64_t pci_function_shadowed_queues(const struct pci_function *function)
{
    return queues_shadowed(&function->transport.queues);
}

uint64_t pci_function_doorbell_offset(unsigned sq_id)
{
    return DOORBELL_BASE + (uint64_t)sq_id * DOORBELL_PAIR_BYTES;
}

bool pci_function_poll(struct pci_function *function, bool ask_to_ring)
{
    struct queues *queues = &function->transport.queues;
    bool moved = false;

    if (!pci_function_enter(function))
        return false;
    for (uint64_t left = queues_shadowed(queues); left != 0; left &= left - 1) {
        uint16_t sq_id = (uint16_t)(__builtin_ctzll(left) + 1);
        uint32_t tail = queues->submission[sq_id].ring.tail;

        if (ask_to_ring)
            doorbell_write(function, sq_id * DOORBELL_PAIR_BYTES / sizeof(uint32_t), tail);
        else
            queues_glance(queues, sq_id);
        moved |= queues->submission[sq_id].ring.tail != tail;
    }
    pci_function_leave(function, clock_now(function));
    return moved;
}

void pci_function_set_msix(struct pci_function *function, bool enabled)
{
    function->transport.interrupts.msix = enabled;
    if (pci_function_enter(function))
        pci_function_leave(function, clock_now(function));
}

void pci_function_reset(struct pci_function *function)
{
    function->reset_wanted = true;
    if (pci_function_enter(function))
        pci_function_leave(function, clock_now(function));
}

void pci_function_cut_power(struct pci_function *function)
{
    function->cut_wanted = true;
    pci_function_reset(function);
}

void pci_function_interrupt_power(struct pci_function *function)
{
    if (!pci_function_enter(function))
        return;
    uint64_t now_ns = clock_now(function);
    requests_collect(function, now_ns);
    power_interrupt(&function->subsystem, &function->transport, now_ns);
    pci_function_leave(function, now_ns);
}

unsigned pci_function_instance(const struct pci_function *function)
{
    return function->subsystem.instance;
}

void pci_function_borrow_instance(struct pci_function *function, unsigned instance)
{
    function->subsystem.instance = instance;
}

size_t pci_function_read_log(const struct pci_function *function, uint8_t id, void *to,
                             size_t capacity)
{
    union log_page page;
    uint64_t now_ns = clock_now(function);

    if (!function->busy)
        ftl_catch_up(function->subsystem.ftl, now_ns);
    size_t length =
        log_pages_build(&function->subsystem, &function->transport.lateness, id, now_ns, &page);

    memcpy(to, &page, min_u64(length, capacity));
    return length;
}

uint64_t pci_function_counter_reads(const struct pci_function *function)
{
    return function->subsystem.counter_reads;
}

bool pci_function_write_origin(struct pci_function *function, uint64_t position,
                               struct write_origin *origin)
{
    const struct command *command = function->running;
    if (command == NULL || command->sq_id == 0 ||
        (command->entry.opcode != nvme_cmd_write && command->entry.opcode != nvme_zns_cmd_append))
        return false;
    *origin =
        (struct write_origin){transfer_address(&function->transport.transfer, (uint32_t)position),
                              command->ns->start_bytes, command->sq_id, command->entry.id};
    return true;
}
