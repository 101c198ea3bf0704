// SPDX-License-Identifier: GPL-2.0-or-later
// The entry points for the machine. Each call changes what it must, then lets the controller catch
// up: fetch and run commands, post events, interrupt, and set the timer.
#include "hostif/pci/function.h"

#include <stdlib.h>

#include "common/arithmetic.h"
#include "hostif/core/power.h"
#include "hostif/core/service.h"
#include "hostif/logs/log_pages.h"
#include "hostif/pci/registers.h"
#include "hostif/pci/transport.h"

struct pci_function {
    struct pci_machine machine;     // the calls that reach the guest
    struct subsystem subsystem;     // the drive
    struct controller controller;   // its one controller
    struct pci_transport transport; // the queues and the interrupts
    uint64_t timer_ns;              // the deadline that the machine was last given
    uint16_t burst_queue;           // the I/O submission queue whose turn it is
    uint32_t burst_left;            // commands that burst_queue may still send in its turn
    bool busy;         // inside a call, whose DMA to our own registers could call us again
    bool reset_wanted; // a reset has been asked for, and waits for pci_function_catch_up
    bool cut_wanted;   // the power is to be cut before that reset
};

static uint64_t clock_now(const struct pci_function *function)
{
    return function->machine.now_ns(function->machine.context);
}

struct pci_function *pci_function_create(struct ftl *ftl, unsigned instance,
                                         const struct pci_machine *machine, struct problem *problem)
{
    struct pci_function *function = calloc(1, sizeof(*function));

    if (function == NULL) {
        problem_set(problem, "out of memory for the NVMe controller");
        return NULL;
    }
    function->machine = *machine;
    function->timer_ns = PCI_FUNCTION_NO_TIMER;
    if (!service_open(&function->subsystem, ftl, &pci_transport_calls, instance,
                      clock_now(function), problem)) {
        free(function);
        return NULL;
    }
    function->subsystem.warn = machine->warn;
    function->subsystem.warn_context = machine->context;
    pci_transport_init(&function->transport, &function->machine);
    service_attach(&function->subsystem, &function->controller, &function->transport);
    return function;
}

void pci_function_destroy(struct pci_function *function)
{
    if (function == NULL)
        return;
    service_close(&function->subsystem, clock_now(function));
    free(function);
}

// Fetches and runs a queue's next command. False when it has none that can be fetched.
static bool command_run_next(struct pci_function *function, uint16_t sq_id, uint64_t now_ns)
{
    struct submission entry;

    if (!queues_fetch(&function->transport.queues, sq_id, &entry))
        return false;
    service_run(&function->controller, sq_id, &entry, now_ns);
    return true;
}

// Serves the I/O queues round-robin, a burst of commands from each. If the slots run out, the turn
// is resumed in a later call, since slots come free one by one.
static void io_queues_serve(struct pci_function *function, uint64_t now_ns)
{
    struct pci_transport *transport = &function->transport;

    while (inflight_has_io_slot(&function->subsystem.inflight) && !transport->queues.failed) {
        if (function->burst_left == 0) {
            function->burst_queue = queues_arbitrate(&transport->queues);
            if (function->burst_queue == ADMIN_QUEUE)
                return;
            function->burst_left = controller_burst(&function->controller);
        }
        bool ran = command_run_next(function, function->burst_queue, now_ns);
        function->burst_left = ran ? function->burst_left - 1 : 0;
    }
}

static void queues_serve(struct pci_function *function, uint64_t now_ns)
{
    while (service_has_slot(&function->subsystem, ADMIN_QUEUE))
        if (!command_run_next(function, ADMIN_QUEUE, now_ns))
            break;
    io_queues_serve(function, now_ns);
    service_watch(&function->controller, now_ns);
}

static void function_reset(struct pci_function *function, uint64_t now_ns)
{
    if (function->cut_wanted && !function->controller.power_off)
        power_cycle(&function->subsystem, now_ns);
    function->cut_wanted = function->reset_wanted = false;
    function->transport.interrupts.msix = false;
    registers_reset(&function->controller);
}

// Repeats if a reset was asked for meanwhile, from inside the controller's own DMA.
static void pci_function_catch_up(struct pci_function *function, uint64_t now_ns)
{
    struct pci_transport *transport = &function->transport;
    uint64_t deadline_ns;

    do {
        if (function->reset_wanted)
            function_reset(function, now_ns);
        service_advance(&function->subsystem, now_ns);
        if (controller_is_running(&function->controller) && !transport->queues.failed)
            queues_serve(function, now_ns);
        deadline_ns = interrupts_deliver(&transport->interrupts, now_ns);
    } while (function->reset_wanted);

    deadline_ns = min_u64(deadline_ns, service_next_ns(&function->subsystem));
    if (deadline_ns != function->timer_ns) {
        function->timer_ns = deadline_ns;
        function->machine.set_timer(function->machine.context, deadline_ns);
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
        uint32_t dword = registers_read(&function->controller, offset + i - within);
        value |= (uint64_t)(uint8_t)(dword >> 8 * within) << 8 * i;
    }
    return value;
}

// A bad doorbell write has no command to fail, so it is logged and raises an asynchronous event.
static void doorbell_write(struct pci_function *function, uint32_t index, uint32_t value)
{
    struct pci_transport *transport = &function->transport;
    enum doorbell_outcome outcome = queues_ring_doorbell(&transport->queues, index, value);

    if (outcome == DOORBELL_ACCEPTED)
        return;
    error_log_add(&function->subsystem.errors, (struct error){.sq_id = ERROR_NO_COMMAND,
                                                              .command_id = ERROR_NO_COMMAND,
                                                              .status = STATUS_INVALID_FIELD});
    events_raise(&function->controller.events, EVENT_ERROR,
                 outcome == DOORBELL_BAD_VALUE ? NVME_AER_ERROR_INVALID_DB_VAL
                                               : NVME_AER_ERROR_INVALID_DB_REG);
}

static void dword_write(struct pci_function *function, uint64_t offset, uint32_t value,
                        uint64_t now_ns)
{
    if (offset < DOORBELL_BASE)
        registers_write(&function->controller, offset, value, now_ns);
    else if (function->controller.is_ready)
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
    service_advance(&function->subsystem, now_ns);
    service_post_due(&function->subsystem, now_ns);
    pci_function_leave(function, now_ns);
}

uint32_t pci_function_outstanding(const struct pci_function *function)
{
    return function->subsystem.inflight.count;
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
    // `left &= left - 1` clears the lowest bit.
    for (uint64_t left = queues_shadowed(queues); left != 0; left &= left - 1) {
        uint16_t sq_id = (uint16_t)(__builtin_ctzll(left) + 1);
        uint32_t tail = queues->submission[sq_id].ring.tail;

        if (ask_to_ring)
            doorbell_write(function, sq_id * DOORBELL_PAIR_BYTES / sizeof(uint32_t), tail);
        else
            queues_poll_tail(queues, sq_id);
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
    service_advance(&function->subsystem, now_ns);
    power_interrupt(&function->controller, now_ns);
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
    size_t length = log_pages_build(&function->controller, id, now_ns, &page);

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
    const struct command *command = function->subsystem.running;
    if (command == NULL || command->sq_id == ADMIN_QUEUE ||
        (command->entry.opcode != nvme_cmd_write && command->entry.opcode != nvme_zns_cmd_append))
        return false;
    *origin =
        (struct write_origin){transfer_address(&function->transport.transfer, (uint32_t)position),
                              command->ns->start_bytes, command->sq_id, command->entry.id};
    return true;
}
